// Follows one JavaScript heap through its snapshots. It holds the latest, and of the one before
// only its owners.
//
// A zeroed finder has seen none; its owner calls finder_free.
#pragma once

#include "leak/js/growth.h"

// Asks a live collection for its size; NO_INDEX if that cannot be had.
struct size_source {
    uint32_t (*ask)(void *data, uint32_t node);
    void *data;
};

struct finder {
    struct snapshot snapshot;
    struct owners owners;
    struct growth growth;
    VEC(struct point) totals; // the count and bytes of the app's objects, at each measurement
    uint32_t last_first_id;   // the highest id of a live heap's first measurement
};

// A leak root that was reported.
struct finding {
    uint32_t owner;        // in the finder's latest snapshot; NO_INDEX if it is gone
    uint32_t leak;         // the id of its `js_root` record
    bool gains_properties; // its items are not DOM children or callbacks
};

struct findings {
    VEC(struct finding) all; // the heaviest first
    bool has_rare;           // one of them grows in only some rounds
};

// Frees the snapshot, to make room for the next.
void finder_release(struct finder *finder);

// Takes over a snapshot, as the measurement after `round`. `sizes.ask` may be NULL.
void finder_add(struct finder *finder, struct snapshot *snapshot, unsigned round,
                struct size_source sizes);

// Takes over a snapshot that is no measurement, and finds the findings in it.
// Growth cannot be judged after this.
void finder_follow(struct finder *finder, struct snapshot *snapshot, struct findings *findings);

// By owner, the nearest finding at or above it, or NO_INDEX. The caller frees the array.
uint32_t *findings_above(const struct owners *owners, const struct findings *findings);

void finder_free(struct finder *finder);
