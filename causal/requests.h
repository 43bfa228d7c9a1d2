// Ties each request to the action that made it, and each loaded document or module to its request.
#pragma once

#include "causal/pending.h"

// Before the events are put in order, since it adds edges.
void tie_requests(struct graph_builder *builder);

// Afterwards: fills the requests of builder->graph.
void place_requests(struct graph_builder *builder);
