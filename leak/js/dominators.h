// Dominators: the nodes without which another could not be reached.
#pragma once

#include "leak/js/graph.h"

// The caller calls dominators_free.
struct dominators {
    uint32_t *immediate; // by node; 0 for the root, and NO_INDEX for a node that is not reachable
    uint32_t *order;     // the reachable nodes, each after its dominators
    uint32_t count;      // of those
};

struct dominators dominators_find(const struct heap_graph *graph);

// By node, the bytes that would go if it did. The caller frees the array.
uint64_t *dominators_retained(const struct dominators *dominators, const struct heap_graph *graph);

void dominators_free(struct dominators *dominators);
