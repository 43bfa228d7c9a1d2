// How to get the names, lines and source that a report lacks.
#pragma once

#include "leak/report.h"

enum { MAX_HINTS = 3 };

// The texts are static.
struct hints {
    const char *items[MAX_HINTS];
    size_t count;
};

struct hints report_hints(const struct leak_report *report);
