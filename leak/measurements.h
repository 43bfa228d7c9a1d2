// The sizes of a leak or a heap, each with the round after which it was taken.
#pragma once

#include "leak/report.h"

// A view of arrays that the report owns. The rounds ascend.
struct measurements {
    const uint64_t *bytes;
    const unsigned *rounds; // NULL if they are a round apart
    unsigned first_round;   // in that case
    size_t count;
};

struct measurements measurements_of_leak(const struct leak_report *report, const struct leak *leak);
struct measurements measurements_of_heap(const struct leak_report *report,
                                         const struct leak_heap *heap);

unsigned measurements_round(struct measurements measurements, size_t index);

// How many of the first are a round apart.
size_t measurements_even_count(struct measurements measurements);

// Adds the other's sizes to the leak's, and keeps the rounds in which both were measured. If those
// are too few to show growth, the leak keeps its own.
void measurements_add(struct leak_report *report, struct leak *leak, const struct leak *other);
