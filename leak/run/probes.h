// Puts the probes of probes/ into a heap's realms, and reads what they saw.
#pragma once

#include "leak/js/attribution.h"
#include "leak/run/heap.h"

// Watches the heap's findings. Where a probe cannot be placed, allocations must tell instead.
void probes_place(struct heap *heap);

// Calls a function that probes/main.ts exports, in each realm, and gives all their lists as one,
// which the caller deletes.
cJSON *probes_call(const struct heap *heap, const char *name);

struct moment moment_of(const cJSON *place);

// Takes the probes out. The heap's latest snapshot tells whose callbacks they saw.
void probes_finish(struct heap *heap, struct attribution *attribution, struct arena *arena);

// Whether a number that came from the page is that of one of the heap's leaks.
bool probes_know_leak(const struct heap *heap, double leak);
