// Finds the app's call that asked for work which a library does later, or in a worker of its own.
#pragma once

#include "causal/chain.h"
#include "symbols/symbols.h"

// Of a stack that has been resolved.
bool runs_through_app(struct stack stack);

// The app's last call that caused a step of the chain. Empty if there is none.
struct stack last_call_of_app(const struct graph *graph, const struct chain *chain,
                              struct symbols *symbols, struct arena *arena);

// A library that awaits before it sends its request has lost its callers by then. But the app's
// call may wait for an answer that comes by way of the chain. Empty if none does.
struct stack waiting_call_of_app(const struct graph *graph, const struct chain *chain,
                                 struct symbols *symbols, struct arena *arena);
