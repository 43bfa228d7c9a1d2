// The recorded instances of a trace, with its graph and what the user asks of them.
//
// Set `options`, and call replay_query_read. The caller calls replay_query_free, after failure too.
#pragma once

#include "causal/graph.h"
#include "replay/build/recording.h"

struct query_options {
    long instance; // -1 leaves it to choose_instance
    const char *address;
    const char *at;
};

struct replay_query {
    struct recordings recordings;
    const struct graph *graph;
    const struct query_options *options;
    struct arena arena;
};

// Reads the trace into `graph`, which the query then borrows, and into the recordings.
bool replay_query_read(struct replay_query *query, struct graph *graph, const char *path,
                       struct error *error) MUST_CHECK;

void replay_query_free(struct replay_query *query);

static inline bool names_interaction(const char *event)
{
    return string_starts_with(event, "replay:");
}
