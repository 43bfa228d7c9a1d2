// Chooses the functions in which to look for the statement that adds to a leak root.
#pragma once

#include "leak/js/attribution.h"
#include "leak/run/heap.h"

struct stepped_function {
    struct allocating_function function;
    struct buffer leaks; // their numbers, with commas between
};

// The caller calls steps_free.
typedef VEC(struct stepped_function) stepped_functions;

// For each root that the probes hold and did not see grow, the functions that made its items, and
// their nearest callers. The heap's origins are those from `first` on.
stepped_functions steps_choose(const struct heap *heap, const struct attribution *attribution,
                               size_t first, const struct allocations *allocations);

void steps_free(stepped_functions *functions);

// Adds what the steps saw, as probe hits.
void steps_finish(const struct heap *heap, struct attribution *attribution);
