// Turns the leak roots of one heap into leaks of a report.
#pragma once

#include "leak/js/finder.h"
#include "leak/report.h"

// Adds the heap, its leaks, and a warning for growth that could not be judged. Roots with one path
// make one leak. It spoils the snapshot's edges. The caller frees the vector.
struct findings verdict_report(struct finder *finder, const char *context,
                               struct leak_report *report);
