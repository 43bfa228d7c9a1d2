// Merges the contexts of a builder into the one order of a graph.
#pragma once

#include "causal/pending.h"

// Fills the events, edges, notes and contexts of builder->graph.
void order_events(struct graph_builder *builder);
