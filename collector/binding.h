// Takes the agents' batches from the DevTools binding.
//
// A browser silently drops a message that would put more than 256 MiB in its socket's queue, so a
// large batch comes in pieces, each as "#OFFSET SIZE BASE64", where SIZE is that of the whole.
#pragma once

#include "collector/session.h"

// The pieces so far. A target has one thread, and so one such batch at a time.
struct partial_batch {
    const struct target *target;
    struct buffer bytes;
};

// Zeroed, it is ready. Its owner calls binding_free.
struct binding {
    VEC(struct partial_batch) partials;
    bool has_lost_piece;
};

// Gives the key of the batch that this payload completes, or 0.
uint64_t binding_receive(struct binding *binding, struct intake *intake,
                         const struct target *target, const char *payload);

void binding_free(struct binding *binding);
