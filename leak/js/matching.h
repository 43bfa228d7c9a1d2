// Tells which owner of one snapshot continues which of the snapshot before.
#pragma once

#include "leak/js/owners.h"

// An object continues itself, wherever it has moved to. A new object continues the one whose place
// it has taken. Sets OWNER_OLD and OWNER_PREPENDED. Gives the earlier owner of each, or NO_INDEX;
// the caller frees that array.
uint32_t *owners_match(const struct owners *before, struct owners *now);
