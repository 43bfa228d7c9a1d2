// Makes one list of the leaks of every heap.
#pragma once

#include "leak/report.h"

// The most that merging gives a leak.
enum { RANKING_MAX_PATHS = 8, RANKING_MAX_STACKS = 8 };

// Moves the suspects to their own list. In each list, makes one of those that the same lines of the
// app cause. Sorts leaks by LeakShare, and suspects by their bytes a round. Their stacks must have
// been resolved.
void ranking_apply(struct leak_report *report);

// A hash of the app's call that makes it grow, or 0. Release 1.0 gave one leak for each such call,
// whatever the spaces, and so its baselines and ignore files cover them together.
uint64_t ranking_call_of(const struct leak *leak);
