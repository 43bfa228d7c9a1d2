// Finds QuickJS's js_trigger_gc by what it does, however it was optimised or inlined:
//
//     if (rt->malloc_size + size > rt->malloc_gc_threshold) {
//         JS_RunGC(rt);
//         rt->malloc_gc_threshold = rt->malloc_size + (rt->malloc_size >> 1);
//     }
#pragma once

#include "wasm/module.h"

struct trigger {
    uint32_t function;  // that holds it
    uint32_t load;      // where the threshold is loaded, as an offset in the module
    uint32_t store;     // where it is stored
    uint64_t threshold; // the field's offset
    uint32_t run_gc;
    uint32_t argument_count; // `rt`, and in some releases a constant
    int32_t constant;
};

// False unless the module has exactly one.
bool trigger_find(const struct wasm_module *module, struct trigger *trigger) MUST_CHECK;
