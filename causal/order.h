// Merges the contexts of a draft into the one order of a graph.
#pragma once

#include "causal/draft.h"

// Fills the events, edges, notes and contexts of draft->graph.
void order_events(struct draft *draft);
