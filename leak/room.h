// Foresees when growth would use up what a page or a run has room for.
#pragma once

#include "leak/judge.h"

// The rounds that can follow the series' last point before one of its quantities, BY_ITEMS or
// BY_BYTES, passes `limit`. UINT_MAX if it does not grow.
unsigned room_in_rounds(const struct series *series, unsigned measure, double limit);

// The same, until it has gained `most` since the first round.
unsigned room_for_gain(const struct series *series, unsigned measure, double most);
