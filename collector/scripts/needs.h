// Reads the agents' records as they come, and gets at once what their frames will need. It is for a
// browser that a person or another program may close at any time.
#pragma once

#include "collector/scripts/live_scripts.h"

// Its owner calls needs_start on a zeroed one, and needs_free before the shelf goes.
struct needs {
    struct shelf *shelf;
    struct live_scripts *live;
    struct map string_counts; // by the key of a context
    struct names texts;       // URLs, and the links in modules
    struct map url_by_string; // into `texts`, by a context's key and a string's id
    struct map link_by_module;
    struct map url_by_module;
    struct map sought; // the URLs of `texts` that the debugger was asked for
};

// `live` is NULL if the debugger must be left alone.
void needs_start(struct needs *needs, struct shelf *shelf, struct live_scripts *live);

// Does nothing to one that was not started.
void needs_free(struct needs *needs);
