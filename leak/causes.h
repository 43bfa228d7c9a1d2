// Ties the stacks of leaks to the events that led to them.
#pragma once

#include "causal/graph.h"
#include "leak/report.h"
#include "symbols/symbols.h"

// Resolves each of the leak's stacks, and fills in its cause. What it adds lives in `arena`.
void causes_add(struct leak *leak, const struct graph *graph, struct symbols *symbols,
                struct arena *arena);
