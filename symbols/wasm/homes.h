// Finds the app's own file for library code that was inlined into one of its functions. A source
// map gives only the innermost line.
#pragma once

#include "symbols/source/source_map.h"

// Byte offsets in a module.
struct mapped_call {
    uint32_t start; // of the function
    uint32_t end;
    uint32_t offset;
    bool is_named;
};

struct home {
    bool is_found;   // the function is the app's
    uint32_t offset; // one that maps to the app's file
    bool has_line;   // the app's code on both sides of the call is from that offset's line
};

struct home home_of(const struct source_map *map, const char *map_url, struct mapped_call call);
