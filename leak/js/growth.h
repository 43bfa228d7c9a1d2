// Carries each owner's record of growth from one snapshot to the next (BLeak's PropagateGrowth),
// and finds the leak roots in it.
#pragma once

#include "base/arena.h"
#include "leak/js/owners.h"
#include "leak/judge.h"

enum { UNKNOWN_GAIN = INT32_MIN };

// One change of an owner. Most owners never have one.
struct gain {
    int64_t bytes;
    int32_t items; // UNKNOWN_GAIN where they were counted in another way before
    uint32_t measurement;
    uint32_t before; // the gain before, or NO_INDEX
};

// A zeroed growth is empty; its owner calls growth_free.
struct growth {
    VEC(struct gain) gains;
    VEC(unsigned) rounds; // of each measurement
};

// The deepest owner that accounts for some growth.
struct leak_root {
    uint32_t owner;
    struct series series; // less the growth of the leak roots below it
    struct judgement judgement;
    bool is_list; // it is the first link of a chain that grows, at either end
};

struct leak_roots {
    VEC(struct leak_root) all;
    struct arena arena;
};

// Adds a measurement. `previous` comes from owners_match, and is NULL for the first.
void growth_add(struct growth *growth, unsigned round, const struct owners *before,
                struct owners *now, const uint32_t *previous);

// Those that grow, those that may, and collections that did; the deepest first. The caller calls
// leak_roots_free.
struct leak_roots growth_find_roots(const struct growth *growth, const struct owners *owners,
                                    const struct schedule *schedule);

void leak_roots_free(struct leak_roots *roots);
void growth_free(struct growth *growth);
