// Keeps up with the JavaScript heaps of pages, frames and workers, which come, go and block.
#pragma once

#include "leak/run/heap.h"

// Zero all but `session`. The caller calls roster_free.
struct roster {
    struct session *session;
    VEC(struct heap *) all;
    size_t targets_seen;
    const struct realm *page; // at the latest call
};

// Adds the heaps that are new since the last measurement, and sees which answer.
void roster_call(struct roster *roster, unsigned round);

// Gives the heap its number if it has lasted, and is not one of many alike.
void roster_consider(struct roster *roster, struct heap *heap, unsigned round);

bool heap_is_tab(const struct heap *heap);

// Whether it answered the latest call.
bool heap_is_ready(const struct heap *heap);

// After a command has failed: whether that is because a frame or a worker went, or blocked.
bool heap_can_be_skipped(struct heap *heap);

void roster_free(struct roster *roster);
