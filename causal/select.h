// Finds the event that a user names: an id, mark:NAME, wasm:EXPORT, request:URL-PART or error.
// Each but an id may end in #N, for the Nth match.
#pragma once

#include "causal/graph.h"

// It borrows from the graph.
struct selection {
    uint32_t event;
    const struct note *note;       // the mark, error or call that matched, or NULL
    const struct request *request; // the request that matched, or NULL
    uint64_t ordinal;              // which match it is, from 1
    uint64_t matches;              // how many there are
};

bool select_event(const struct graph *graph, const char *text, struct selection *selection,
                  struct error *error) MUST_CHECK;
