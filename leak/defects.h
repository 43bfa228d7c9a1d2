// Tells which leaks one fix would end.
#pragma once

#include "leak/report.h"

// Gives each leak and suspect its `defect`, and each defect a leak that leads it. They must have
// been ranked, and have their ids.
void defects_find(struct leak_report *report);
