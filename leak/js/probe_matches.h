// Ties what the probes saw handed to the browser to the leak roots that hold it.
#pragma once

#include "leak/js/finder.h"

// The name under which the probes live in each realm.
#define PROBES_VARIABLE "$wcauseProbes"

// A probe's note that belongs to a leak.
struct probe_match {
    uint32_t note;
    uint32_t leak;
};

struct probe_matches {
    VEC(struct probe_match) all;
};

// Reads, in the snapshot, the probes' list of callbacks, observers and DOM nodes that were handed
// to the browser, and finds those that a leak root holds. The caller frees the vector.
struct probe_matches probe_matches_find(const struct finder *finder,
                                        const struct findings *findings);
