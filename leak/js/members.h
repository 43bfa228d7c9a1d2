// What grows in a global object, an element or a scope, whose own name tells nobody what to change.
#pragma once

#include "leak/js/finder.h"

// Both are zeroed where nothing is known.
struct new_properties {
    const char *example; // the newest; in the snapshot
    size_t stem_size;    // of the start that most of them share; 0 if they share none
};

// Those that an owner has gained, which are about `gained`.
struct new_properties members_new(const struct finder *finder, uint32_t owner, double gained);

// The variable or property that accounts for most of a root's bytes, as an owner; or 0.
uint32_t members_growing(const struct finder *finder, const struct leak_roots *roots,
                         const struct leak_root *root);
