// Declares the browser options.
#include "cli/browser_options.h"

#define FIELD(name) offsetof(struct browser_options, name)

const struct option BROWSER_OPTIONS[] = {
    {"browser", OPTION_TEXT, FIELD(program), "PATH",
     "The browser to start. Default: $WCAUSE_BROWSER, else the first Chromium, Chrome or Edge on "
     "PATH."},
    {"browser-arg", OPTION_LIST, FIELD(arguments), "ARG",
     "Pass ARG to the browser. May be repeated."},
    {"profile", OPTION_TEXT, FIELD(profile), "DIR",
     "Keep the browser's profile in DIR, to stay logged in between runs."},
    {"attach", OPTION_TEXT, FIELD(attach), "ENDPOINT",
     "Join a running browser: its debugging port, or its http:// or ws:// DevTools address."},
    {"isolate", OPTION_FLAG, FIELD(isolate), NULL,
     "Serve a local target with the COOP and COEP headers that threads need."},
    {"timeout", OPTION_SECONDS, FIELD(timeout_seconds), "SECONDS",
     "Give up on any one wait after this long. Default: 60."},
    {0},
};

struct session_settings browser_options_settings(const struct browser_options *options,
                                                 bool headless)
{
    return (struct session_settings){
        .browser = {options->program, options->arguments.items, options->arguments.count,
                    options->profile, options->attach, headless},
        .timeout_seconds = options->timeout_seconds,
        .isolate = options->isolate,
    };
}
