// Finds the leaks of an app in a live browser.
#pragma once

#include "leak/run/settings.h"

// Runs the loop script, and writes the report.
enum status live_run(const struct leak_settings *settings, const char *script,
                     struct leak_output *output, struct error *error);
