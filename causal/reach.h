// How much of a graph leads back to a root cause.
#pragma once

#include "causal/graph.h"

// An event reaches a root if it is one, or has a trigger or a join from an event that does. A
// known cause is less: that cause's own may be unknown.
size_t graph_count_rooted(const struct graph *graph);
