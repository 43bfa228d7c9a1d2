// A heap as a plain graph, for the algorithms that serve JavaScript heaps and linear memories
// alike.
#pragma once

#include <stdint.h>

#include "base/map.h"

// Node 0 is the root. An edge that leads to it changes no result, so that is how one is cut.
// The graph borrows its arrays.
struct heap_graph {
    uint32_t node_count;
    const uint32_t *first_edge; // node_count + 1 of them: a node's edges end where the next's begin
    const uint32_t *targets;    // of each edge
    const uint32_t *sizes;      // of each node, in bytes
};
