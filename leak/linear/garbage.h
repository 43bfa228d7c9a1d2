// Tells where the garbage of a collector that could not be run has not piled up.
#pragma once

#include "leak/linear/history.h"

// Marks such memories as GARBAGE_BOUNDED, so that what grows beside them is judged as usual.
void garbage_rule_out(struct linear_history *history, const struct schedule *schedule);
