// Predicts what a run would not have done, had filter lists blocked its requests.
//
// Like blame, it needs the URLs that frames have before they get symbols.
#pragma once

#include "causal/blame.h"
#include "causal/filter/filters.h"

// A request that a rule blocks, and all that goes with it.
struct block {
    struct cost cost;
    uint32_t request;
    const struct rule *rule;
};

// It borrows from the filters. The owner calls blocking_free.
struct blocking {
    struct cost saved;
    VEC(struct block) blocks; // the most bytes first
    bool *is_saved;           // by request
};

struct blocking blocking_predict(const struct graph *graph, const struct filters *filters);
void blocking_free(struct blocking *blocking);
