// The whole of what the agent does to a module: runs the passes that are asked for, and counts
// calls.
#pragma once

#include "wasm/rewrite.h"

struct instrument_request {
    const char *pass;    // "heap" or "replay"
    const char *options; // as that pass takes them; "" for none
};

struct instrument_settings {
    const struct instrument_request *requests;
    size_t request_count;
    bool defer_start; // see rewrite_defer_start
};

bool instrument_module(struct bytes bytes, const struct instrument_settings *settings,
                       struct rewritten *result, struct error *error) MUST_CHECK;
