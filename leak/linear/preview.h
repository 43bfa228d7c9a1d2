// Shows the first bytes of a block as a person can read them.
#pragma once

#include "leak/linear/history.h"

// Higher for contents that tell more: text above all. 0 for NULL, and for a block with no preview.
uint64_t preview_worth(const struct block *block);

// Its text in quotes if it has any, or else its bytes in hexadecimal.
const char *preview_text(const struct block *block, struct arena *arena);
