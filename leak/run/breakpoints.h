// Allocation stacks name functions, but no lines and no event. A breakpoint that never pauses, in
// the function that allocates, gives both.
#pragma once

#include "leak/js/attribution.h"
#include "leak/run/heap.h"

// Turns the debugger on, which also tells the URLs of the scripts that allocated. Follow it with
// breakpoints_finish, after failure too.
bool breakpoints_start(struct heap *heap, struct allocations *allocations, struct error *error)
    MUST_CHECK;

// Sets one for each origin from `first` on, all of which are of this heap.
void breakpoints_set(struct heap *heap, const struct attribution *attribution, size_t first,
                     const struct allocations *allocations);

// Removes them, and adds their hits.
void breakpoints_finish(struct heap *heap, struct attribution *attribution);
