// Finds the word that a mistyped one was meant to be.
#pragma once

#include <stddef.h>

// Set `typed`, offer each candidate, then read `best`: NULL if none was near.
struct nearest {
    const char *typed;
    const char *best;
    size_t distance;
};

void nearest_offer(struct nearest *nearest, const char *candidate);
