// All that can be learnt of a module of a trace: from itself, from what it names, and from the
// user.
#pragma once

#include "symbols/given/modules.h"
#include "symbols/scripts.h"
#include "symbols/wasm/runtimes.h"

struct known_module {
    struct wasm_symbols symbols;
    const char *url; // its own, or else that of the page that made it
    const struct linked_map *map;
    enum runtime runtime;
    struct provenance provenance;
};

// It borrows from `scripts`. The caller calls wasm_symbols_free on its `symbols`.
struct known_module known_module_load(struct scripts *scripts, uint64_t hash);
