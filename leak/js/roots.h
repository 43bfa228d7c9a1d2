// Writes down what grows in one heap, as records of trace/records/leak.def.
#pragma once

#include "leak/js/finder.h"

// The records of all heaps of a run. Zeroed, it is empty; its owner frees `records`.
struct root_log {
    struct buffer records;
    uint32_t root_count;
};

// Adds the heap and its leak roots. It spoils the snapshot's edges. Gives those that leak or may;
// the caller frees the vector.
struct findings roots_write(struct finder *finder, const char *url, const struct schedule *schedule,
                            struct root_log *log);
