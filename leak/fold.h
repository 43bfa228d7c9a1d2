// Shows the leaks of one defect as one.
#pragma once

#include "leak/report.h"

// A report with one leak for each defect, whose parts are that defect's leaks. Those that the gate
// treats differently stay apart. It borrows from `report`, and its owner calls leak_folded_free.
struct leak_report leak_report_fold(const struct leak_report *report);
void leak_folded_free(struct leak_report *folded);
