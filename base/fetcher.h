// A way to load what a page points to, for code that knows nothing of browsers.
#pragma once

#include "base/buffer.h"
#include "base/error.h"

// Each function appends to `body`. A zeroed fetcher stands for none.
struct fetcher {
    bool (*fetch)(void *data, const char *url, struct buffer *body, struct error *error);
    // For a script that has run, and that no URL will fetch.
    bool (*read_script)(void *data, const char *url, struct buffer *body);
    void *data;
};
