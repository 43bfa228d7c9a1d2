// Ties each request to the event that caused it.
#pragma once

#include "causal/draft.h"

// Fills the requests of draft->graph, whose events are in order.
void tie_requests(struct draft *draft);
