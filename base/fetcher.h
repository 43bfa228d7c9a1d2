// The ways to get what a trace lacks, for code that knows nothing of browsers.
#pragma once

#include "base/buffer.h"
#include "base/error.h"

// How far the text of a script can be believed.
enum script_text {
    TEXT_MISSING,
    TEXT_AS_IT_RAN,
    TEXT_LATEST,       // several texts ran under its URL
    TEXT_LOADED_AGAIN, // from the server after the run, with nothing to check it against
};

// The functions append to `body`. They are NULL where there is no browser.
struct fetcher {
    bool (*fetch)(void *data, const char *url, struct buffer *body, struct error *error);
    // Fills `error` for TEXT_MISSING.
    enum script_text (*read_script)(void *data, const char *url, struct buffer *body,
                                    struct error *error);
    // Has a warning kept for later readers of the trace.
    void (*keep_warning)(void *data, const char *warning);
    void *data;

    struct given_files *given; // those of --symbols, or NULL
};
