// What fixing each leak would free: LeakShare, and retained size.
#pragma once

#include "leak/js/graph.h"

struct leak_weight {
    // Each node that only leak roots keep alive, split equally among the roots that reach it.
    double share;
    // The nodes that this root alone keeps alive.
    uint64_t retained;
};

// Fills one weight for each of `roots`, which are distinct nodes other than 0. A root that node 0
// does not reach counts as held by it.
void leak_share(const struct heap_graph *graph, const uint32_t *roots, size_t root_count,
                struct leak_weight *weights);
