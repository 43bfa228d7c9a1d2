// Ties each request to the action that made it, and each loaded document or module to its request.
#pragma once

#include "causal/draft.h"

// Before the events are put in order, since it adds edges.
void tie_requests(struct draft *draft);

// Afterwards: fills the requests of draft->graph.
void place_requests(struct draft *draft);
