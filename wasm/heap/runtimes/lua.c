// Lua 5.4: calls the base library's collectgarbage for each state that the host has opened.
//
// lua_gc is seldom exported, as it is variadic, and a sandbox may lack the global `collectgarbage`.
// But the library's table of names and functions is in the static data.
#include "wasm/heap/runtimes/image.h"
#include "wasm/heap/runtimes/runtime.h"

static const struct wanted_function API[] = {
    {"lua_status", "i:i"},      {"lua_checkstack", "ii:i"}, {"lua_pushcclosure", "iii:"},
    {"lua_pcallk", "iiiiii:i"}, {"lua_settop", "ii:"},      {"lua_pushstring", "ii:i"},
    {"lua_toboolean", "ii:i"},
};

// The slot of the function that is listed as "collectgarbage" right after "assert", or NO_INDEX.
static uint32_t find_in_library(const struct image *image)
{
    uint32_t name = image_find_string(image, 0, "collectgarbage");
    uint8_t pointer[] = {(uint8_t)name, (uint8_t)(name >> 8), (uint8_t)(name >> 16),
                         (uint8_t)(name >> 24)};
    struct bytes wanted = {pointer, sizeof pointer};
    struct bytes earlier = {(const uint8_t *)"assert", sizeof "assert"};
    for (uint32_t at = 0;
         name != NO_INDEX && (at = image_find(image, at + 1, wanted)) != NO_INDEX;) {
        struct cursor text = image_at(image, image_word(image, (uint64_t)at - 8));
        if (at % 4 == 0 && bytes_equal(cursor_bytes(&text, earlier.size), earlier))
            return image_word(image, (uint64_t)at + 4);
    }
    return NO_INDEX;
}

// A state that the module opens for itself might be closed by an inlined lua_close, and so unseen.
static bool only_host_opens(const struct runtime_plan *plan, uint32_t opener, uint32_t helper)
{
    struct function_list callers = call_graph_callers(plan->graph, opener);
    return !call_graph_callers(plan->graph, helper).count &&
           (!callers.count || (callers.count == 1 && callers.items[0] == helper));
}

static void note_result(const struct runtime_plan *plan, uint32_t function, uint32_t hook)
{
    uint32_t inner = 0;
    struct rewrite_function *wrapper = rewrite_wrap(plan->rewrite, function, &inner);
    uint32_t state = rewrite_add_local(wrapper, WASM_I32);
    emit_arguments(&wrapper->code, wrapper->param_count);
    emit_index(&wrapper->code, OP_CALL, inner);
    emit_index(&wrapper->code, OP_LOCAL_TEE, state);
    emit_index(&wrapper->code, OP_LOCAL_GET, state);
    emit_index(&wrapper->code, OP_CALL, hook);
}

static void note_argument(const struct runtime_plan *plan, uint32_t function, uint32_t hook)
{
    struct buffer before = {0};
    emit_index(&before, OP_LOCAL_GET, 0);
    emit_index(&before, OP_CALL, hook);
    plan_wrap(plan, function, &before);
    buffer_free(&before);
}

static enum garbage prepare(struct runtime_plan *plan)
{
    uint32_t opener = plan_find(plan, "lua_newstate", "ii:i");
    uint32_t helper = plan_find(plan, "luaL_newstate", ":i");
    uint32_t closer = plan_find(plan, "lua_close", "i:");
    if (opener == NO_INDEX || helper == NO_INDEX || closer == NO_INDEX ||
        !only_host_opens(plan, opener, helper))
        return GARBAGE_OUT_OF_REACH;
    struct image image = image_of(plan->module);
    uint32_t slot = find_in_library(&image);
    uint32_t question = image_find_string(&image, 0, "isrunning");
    image_free(&image);
    if (question == NO_INDEX || !plan_fits(plan, function_in_slot(plan->module, slot), "i:i") ||
        !plan_offer(plan, API, LENGTH_OF(API)))
        return GARBAGE_OUT_OF_REACH;

    struct rewrite *rewrite = plan->rewrite;
    plan_phase(plan, NO_INDEX);
    rewrite_export(rewrite, "runtime.collectgarbage", WASM_GLOBAL,
                   rewrite_add_global(rewrite, WASM_I32, slot));
    rewrite_export(rewrite, "runtime.isrunning", WASM_GLOBAL,
                   rewrite_add_global(rewrite, WASM_I32, question));
    uint32_t opened = rewrite_add_hook(rewrite, "state_opened", "i:");
    note_result(plan, opener, opened);
    note_result(plan, helper, opened);
    note_argument(plan, closer, rewrite_add_hook(rewrite, "state_closed", "i:"));
    return GARBAGE_COLLECTED;
}

const struct runtime LUA_RUNTIME = {
    .name = "Lua",
    .texts = {"attempt to compare two %s values", "error in error handling"},
    .prepare = prepare,
};
