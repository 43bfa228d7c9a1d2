// Source maps from the given files, for scripts and modules that name none or whose own is missing.
#pragma once

#include "symbols/given/files.h"
#include "symbols/given/fit.h"

// What a map is wanted for: one of `script` and `module` is NULL.
struct mapped_code {
    const char *url;
    struct bytes link; // that it has to its map; may be empty
    const struct lines *script;
    const struct wasm_module *module;
};

// A map that has the code's name and fits it, or NULL. The caller calls source_map_free.
struct source_map *given_find_map(struct given_files *given, struct mapped_code code,
                                  struct trace *trace);
