// Makes one list of the leaks of every heap.
#pragma once

#include "leak/report.h"

// Sorts the leaks by LeakShare, and makes one of those that the same lines of the app cause. Their
// stacks must have been resolved.
void ranking_apply(struct leak_report *report);
