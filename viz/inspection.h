// What `inspect` learns of a module, and how it is written.
#pragma once

#include <stdio.h>

#include "symbols/wasm/symbols.h"
#include "wasm/heap/allocator.h"

struct inspection {
    const char *path;
    struct wasm_symbols symbols; // holds the module
    uint32_t features;
    const char *toolchain; // or NULL
    uint32_t named_functions;
    struct allocator allocator;
};

void inspection_write_text(FILE *stream, const struct inspection *inspection);
void inspection_write_json(FILE *stream, const struct inspection *inspection);
