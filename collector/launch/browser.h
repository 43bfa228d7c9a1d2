// Finds a browser and starts it.
#pragma once

#include "collector/launch/watchdog.h"

struct browser_settings {
    const char *program; // NULL to search for one
    const char **arguments;
    size_t argument_count;
    const char *profile; // NULL for a fresh one
    const char *attach;  // the endpoint of a running browser, or NULL
    bool headless;
    bool large_stack; // for pages, three times the usual: recorded Wasm calls take that much more
    bool without_compaction; // V8 then leaves old objects where they are
    double timeout_seconds;  // for each browser to start; 0 for a minute
};

// Starts the first that will, under `watchdog`, with its files in `folder`. Gives the descriptor on
// which it speaks the DevTools protocol, which the caller closes, or -1.
int browser_launch(const struct browser_settings *settings, const char *folder,
                   struct watchdog *watchdog, struct error *error) MUST_CHECK;

// Adds the browser's last lines of output to an error.
void browser_explain(const char *folder, struct error *error);
