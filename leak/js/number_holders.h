// Finds where the app keeps whole numbers, such as addresses in a linear memory.
#pragma once

#include "leak/js/snapshot/snapshot.h"

// A snapshot shows small numbers only if it was asked to capture them.
struct number_search {
    bool (*is_wanted)(void *data, uint64_t value);
    // `path` leads to a property, variable or element, and lasts for the call. It is "" for a
    // number that is kept in any other way: in a Map, as a key, or as text.
    void (*found)(void *data, uint64_t value, const char *path);
    void *data;
};

// Gives false if the app has typed arrays that may hold such numbers unseen.
bool number_holders_find(const struct snapshot *snapshot, struct number_search search);
