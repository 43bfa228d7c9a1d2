// Cuts a graph down to a picture that a person can read.
#pragma once

#include "causal/blame.h"

// Events that look alike.
struct fold_node {
    struct cost cost;
    bool has_one_label;
    bool has_root;
    bool has_error;
    bool has_unknown; // an event whose cause is unknown
    VEC(uint32_t) events;
};

// Edges of one kind between two nodes. `sample` is the first.
struct fold_edge {
    uint32_t from;
    uint32_t to;
    const struct edge *sample;
    uint64_t count;
};

// It borrows from its graph. The owner calls fold_free.
struct fold {
    VEC(struct fold_node) nodes;
    VEC(struct fold_edge) edges;
    uint64_t left_out; // events for which there was no room
    uint64_t edges_left_out;
};

struct fold_settings {
    const bool *shown; // by event; NULL for all
    uint32_t focus;    // an event to keep as a node of its own, or NO_INDEX
    bool keep_all;     // make each event a node
};

struct fold fold_graph(const struct graph *graph, struct fold_settings settings);
void fold_free(struct fold *fold);

// Each says for every event whether it is `event` or one that it came from; the second also whether
// it is one that `event` led to. The caller frees the result.
bool *events_before(const struct graph *graph, uint32_t event) NEVER_NULL;
bool *events_around(const struct graph *graph, uint32_t event) NEVER_NULL;
