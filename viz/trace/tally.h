// The marks, errors or Wasm calls of some events, added up by name.
#pragma once

#include "causal/graph.h"

struct named_count {
    uint32_t name;
    uint32_t order; // in which the names first came
    uint64_t count;
};

// The owner calls vec_free.
typedef VEC(struct named_count) name_tally;

// It starts zeroed, and tally_end turns it into its result.
struct tallying {
    name_tally tally;
    struct map by_key;
};

// Counts are added up by `key`, under the first `name` that came with it.
void tally_add(struct tallying *tallying, uint64_t key, uint32_t name, uint64_t count);
name_tally tally_end(struct tallying *tallying);

// The most frequent first, since a view has room for few.
name_tally tally_names(const struct graph *graph, const uint32_t *events, size_t event_count,
                       enum note_kind kind);
