// Whose code each event ran: the app's own, or only a library's.
//
// The evidence is in stacks, so give the trace its symbols first. Code that a library called, and
// that did nothing which the agent sees, passes for the library's.
#pragma once

#include "causal/blame.h"

// What one stack says. Each frame may be NULL.
struct stack_author {
    const struct frame *innermost; // that is not built in
    const struct frame *own;       // the innermost of the app's, whether it runs or waits
    const struct frame *entry;     // the outermost of the app's that runs
    uint32_t library;              // that `innermost` is part of; 0 if it is the app's
    uint32_t lines; // equal for stacks with the same lines of the app's; 0 if it has none
};

// It borrows its graph. The owner calls authors_free.
struct authors {
    const struct graph *graph;
    struct names libraries;       // "monaco-editor", "vendor.js"; the first is ""
    uint32_t *library_of;         // by event; 0 for the app's own
    uint32_t *witness_of;         // by event: its first stack in which the app's code runs, or 0
    struct stack_author **stacks; // by context, then by the id of a stack
};

struct authors authors_of(const struct graph *graph);
void authors_free(struct authors *authors);

// Of a stack of `event`.
const struct stack_author *stack_author(const struct authors *authors, uint32_t event,
                                        uint32_t stack);

// Of the stack of an edge's action. `edge` may be NULL.
const struct stack_author *edge_author(const struct authors *authors, const struct edge *edge);
