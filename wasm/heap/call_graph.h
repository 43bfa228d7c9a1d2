// Who calls whom, and which functions can lead to others.
#pragma once

#include "wasm/module.h"

enum function_trait {
    TRAIT_SIZES_MEMORY = 1,  // has memory.size or memory.grow, or is the host's way to do that
    TRAIT_GROWS = 2,         // has memory.grow or table.grow
    TRAIT_CALLS_UNKNOWN = 4, // through a table, a reference or an import
    TRAIT_EXPORTED = 8,
    TRAIT_MOVES_STACK = 16, // sets the stack pointer
};

struct function_list {
    const uint32_t *items;
    uint32_t count;
};

// Its owner calls call_graph_free.
struct call_graph {
    uint32_t function_count;
    uint32_t stack_pointer; // the global that would be it, or NO_INDEX
    uint8_t *traits;
    uint32_t *first_callee; // one more than there are functions
    uint32_t *first_caller;
    VEC(uint32_t) callees;
    uint32_t *callers;
};

// Fails on malformed code, and then there is nothing to free.
bool call_graph_build(struct call_graph *graph, const struct wasm_module *module,
                      struct error *error) MUST_CHECK;
void call_graph_free(struct call_graph *graph);

// Direct calls only, with each function once.
struct function_list call_graph_callees(const struct call_graph *graph, uint32_t function);
struct function_list call_graph_callers(const struct call_graph *graph, uint32_t function);

// Marks every function that can lead to a marked one by direct calls. Gives all that are marked,
// the nearest first, in an array that the caller frees.
uint32_t *call_graph_mark_callers(const struct call_graph *graph, bool *marked, uint32_t *count);

// Gives TRAIT_SIZES_MEMORY to each function that may call one with it through a table. False if no
// table has such a function.
bool call_graph_size_through_tables(struct call_graph *graph, const struct wasm_module *module);
