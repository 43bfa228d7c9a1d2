// Reads a JSON result back into a report.
#pragma once

#include "base/error.h"
#include "leak/report.h"

enum { LEAK_JSON_VERSION = 1, SAVED_MAX_SIZE = 256 << 20, SAVED_MAX_LEAKS = 20000 };

// Adds to what the report holds already. The caller frees the report, after failure too.
bool leak_report_read(struct leak_report *report, struct bytes json, struct error *error)
    MUST_CHECK;
