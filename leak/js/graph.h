// A heap as a plain graph, for the algorithms that serve JavaScript heaps and linear memories
// alike.
#pragma once

#include <stdint.h>

#include "base/map.h"

// A size of this or more is the index, counted from it, of the true size among the large ones. So
// a node takes four bytes for its size, and can still be a memory of many gigabytes.
#define FIRST_LARGE_SIZE (UINT32_C(1) << 31)

// Node 0 is the root. An edge that leads to it changes no result, so that is how one is cut.
// The graph borrows its arrays.
struct heap_graph {
    uint32_t node_count;
    const uint32_t *first_edge; // node_count + 1 of them: a node's edges end where the next's begin
    const uint32_t *targets;    // of each edge
    const uint32_t *sizes;      // of each node, in bytes
    const uint64_t *large_sizes; // NULL if each size stands for itself
};

static inline uint64_t size_in_bytes(uint32_t size, const uint64_t *large_sizes)
{
    return size >= FIRST_LARGE_SIZE && large_sizes ? large_sizes[size - FIRST_LARGE_SIZE] : size;
}

static inline uint64_t graph_size(const struct heap_graph *graph, uint32_t node)
{
    return size_in_bytes(graph->sizes[node], graph->large_sizes);
}
