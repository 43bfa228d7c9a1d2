// The scripts, source maps, sources and debug files that a page points to.
//
// A page chooses these URLs, so they are looked for in three places only: the trace, the URL itself
// if it is a data: URL, and the browser if it is an http or https one. None is ever taken
// for a local file.
#pragma once

#include "base/fetcher.h"
#include "trace/trace.h"

// Its owner sets the first two, zeroes the rest, and calls resources_free.
struct resources {
    struct trace *trace;
    struct fetcher fetcher;
    struct arena arena;
};

// The bytes have a NUL after them, and last as long as `resources`.
bool resources_load(struct resources *resources, const char *url, struct bytes *bytes,
                    struct error *error) MUST_CHECK;

// The same for a script, as it ran. It warns where that text could not be had.
bool resources_load_script(struct resources *resources, const char *url, struct bytes *bytes)
    MUST_CHECK;

void resources_free(struct resources *resources);
