// AssemblyScript: the incremental runtime's __collect.
//
// The minimal runtime collects only when the app says so, and the stub never does. Their garbage is
// the app's leak, and their apps need not pin what they use.
#include "wasm/heap/runtimes/runtime.h"

static const struct wanted_function API[] = {{"__collect", ":"}};

// A message names the collector's source, in UTF-16.
static bool is_incremental(const struct wasm_module *module)
{
    static const char path[] = "/\0r\0t\0/\0i\0t\0c\0m\0s\0.";
    return module_data_holds(module, (struct bytes){(const uint8_t *)path, sizeof path - 1});
}

static enum garbage prepare(struct runtime_plan *plan)
{
    if (!is_incremental(plan->module))
        return GARBAGE_NONE;
    uint32_t allocate = plan_find(plan, "__new", "ii:i");
    if (allocate == NO_INDEX || !plan_offer(plan, API, LENGTH_OF(API)))
        return GARBAGE_OUT_OF_REACH;
    plan_phase(plan, NO_INDEX);
    uint32_t allocated = rewrite_add_global(plan->rewrite, WASM_I32, 0);
    rewrite_export(plan->rewrite, "runtime.allocated", WASM_GLOBAL, allocated);
    struct buffer *code = plan_wrap(plan, allocate, NULL);
    emit_i32(code, 1);
    emit_index(code, OP_GLOBAL_SET, allocated);
    return GARBAGE_COLLECTED;
}

const struct runtime ASSEMBLYSCRIPT_RUNTIME = {
    .name = "AssemblyScript",
    .toolchain = TOOLCHAIN_ASSEMBLYSCRIPT,
    .bounds_garbage = true, // a cycle starts once the heap is twice what the last one left
    .prepare = prepare,
};
