// Finds a module's allocator by every means that there is.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"

// `named` is what the user said (see allocator_add_named), and may be empty. Fails only if that
// does not fit the module. The caller calls allocator_free, after failure too.
bool allocator_find(const struct wasm_module *module, const struct call_graph *graph,
                    struct bytes named, struct allocator *allocator, struct error *error)
    MUST_CHECK;

// Why a module has no allocator that is known, as a clause.
const char *allocator_absence(const struct wasm_module *module);
