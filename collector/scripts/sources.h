// Gives the scripts, source maps and debug files that frames need, and keeps them in the trace.
#pragma once

#include "base/fetcher.h"
#include "collector/session.h"

// Its owner sets `session`, zeroes the rest, and calls sources_free before the session ends.
struct sources {
    struct session *session;
    struct buffer record;
    size_t fetched_size;
    unsigned fetch_count;
};

// It borrows `sources`.
struct fetcher sources_fetcher(struct sources *sources);

void sources_free(struct sources *sources);
