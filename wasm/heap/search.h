// Finds an allocator from code alone, by trying the functions that could be part of one.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"

// Leaves `allocator` empty if no malloc and free work together. The module must have a memory.
void allocator_search(const struct wasm_module *module, const struct call_graph *graph,
                      struct allocator *allocator);
