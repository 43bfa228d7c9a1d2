// The options of every command that needs a browser.
#pragma once

#include "cli/command.h"
#include "collector/session.h"

struct browser_options {
    const char *program;
    struct words arguments;
    const char *profile;
    const char *attach;
    double timeout_seconds;
    bool isolate;
};

extern const struct option BROWSER_OPTIONS[];

// Settings for session_start, to which the command adds its own.
struct session_settings browser_options_settings(const struct browser_options *options,
                                                 bool headless);
