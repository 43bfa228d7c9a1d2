// Cuts a graph down to a picture that a person can read, and that suggests nothing false.
//
// An edge is kept only if it holds for every entry of the node that it leads to, and every other
// event of a node comes from one of its entries. So for each path through the nodes, and each event
// of the last, there is a chain of events that took that path.
#pragma once

#include "causal/blame.h"
#include "causal/grouping.h"

enum cause { CAUSE_IS_KNOWN, CAUSE_IS_ROOT, CAUSE_IS_UNKNOWN };

// A group of events: see grouping.h.
struct fold_node {
    struct cost cost;
    enum cause cause; // of all its events
    bool is_plumbing; // libraries ran them all, and none failed or is the focus
    bool has_error;
    uint32_t parent; // the node above it in its tree, or NO_INDEX
    VEC(uint32_t) events;
    VEC(uint32_t) entries; // the events whose causes lie outside it
};

// Edges of one kind between two nodes. `sample` is the first.
struct fold_edge {
    uint32_t from;
    uint32_t to;
    const struct edge *sample;
    bool is_of_tree; // it leads from the parent of `to`
};

// Each edge leads to a higher node, and the edges are in order of those. It borrows from its graph.
// The owner calls fold_free.
struct fold {
    VEC(struct fold_node) nodes;
    VEC(struct fold_edge) edges;
    uint64_t left_out; // events for which there was no room
};

struct fold fold_graph(const struct graph *graph, const struct role *roles,
                       struct fold_settings settings);
void fold_free(struct fold *fold);

// Each says for every event whether it is `event` or one that it came from; the second also whether
// it is one that `event` led to. The caller frees the result.
bool *events_before(const struct graph *graph, uint32_t event) NEVER_NULL;
bool *events_around(const struct graph *graph, uint32_t event) NEVER_NULL;
