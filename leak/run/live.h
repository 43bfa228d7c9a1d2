// Finds the leaks of an app in a live browser.
#pragma once

#include "leak/report.h"
#include "leak/run/settings.h"

// Runs the rounds, and fills a zeroed report from the trace of that. The caller frees the
// report, after failure too.
bool live_run(const struct run_settings *settings, struct leak_report *report, struct error *error)
    MUST_CHECK;
