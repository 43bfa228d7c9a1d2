// Takes the credentials out of a report. A trace is scrubbed as it is written, but a report may
// come from an older trace or result, and have sources from elsewhere.
#pragma once

#include "leak/report.h"

// Call it before the leaks get their ids. A text with no credential stays as it is.
void leak_report_scrub(struct leak_report *report);
