// Allocation stacks name functions, but no lines and no event. A breakpoint that never pauses, in
// the function that allocates, gives both.
#pragma once

#include "cli/leak/clues.h"
#include "cli/leak/heap.h"

// Sets one for each origin from `first` on, all of which are of this heap.
bool breakpoints_set(struct heap *heap, const struct clues *clues, size_t first, struct error *error) MUST_CHECK;

// Removes them, and adds their hits.
void breakpoints_finish(struct heap *heap, struct clues *clues);
