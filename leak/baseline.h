// Pairs the leaks and suspects of a run with those of saved results.
#pragma once

#include "leak/report.h"

// Gives VERDICT_KNOWN to each leak and suspect that the baseline excuses, says of the others how
// they stand to it, and counts the leaks that are gone. All have their ids. Follows the report's
// tolerance.
void baseline_apply(const struct leak_report *baseline, struct leak_report *report);
