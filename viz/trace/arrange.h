// Plans a drawing so that it is no wider than a screen, however broad its trees are.
#pragma once

#include "causal/fold.h"

// The owner frees both arrays.
struct arrangement {
    uint32_t
        *order; // of the nodes: the heads of trees that have the app's code, other heads, the rest
    uint32_t *drops;  // by edge: how many ranks its end lies below its start, at least
    unsigned columns; // how many trees stand side by side
};

// `widths` has those of the nodes, in points.
struct arrangement arrange(const struct fold *fold, const unsigned *widths);

// For a graph too large to arrange: boxes are wide, so a deep one reads best downwards, and a broad
// one across.
bool is_deep(const struct fold *fold);
