// .NET on Mono: repeats the call with which SGen collects everything when it is out of room.
//
// Publishing trims System.GC.Collect away. But every build has
//     sgen_perform_collection(0, GENERATION_OLD, "pinned alloc failure", TRUE, TRUE)
// less any last arguments that the optimiser has dropped.
#include "wasm/heap/runtimes/image.h"
#include "wasm/heap/runtimes/runtime.h"

static const char REASON[] = "pinned alloc failure";

enum { GENERATION_OLD = 1 };

// By the number of arguments after the reason.
static const char *const SIGNATURES[] = {"iii:", "iiii:", "iiiii:"};

static bool take_constant(struct wasm_code *code, uint32_t value)
{
    struct wasm_instruction next;
    return wasm_next(code, &next) && next.opcode == OP_I32_CONST && (uint32_t)next.value == value;
}

// Whether the rest of the call follows its first argument. If so, `code` is left after the call.
static bool take_call(const struct runtime_plan *plan, struct wasm_code *code, uint32_t reason)
{
    struct wasm_code rest = *code;
    if (!take_constant(&rest, GENERATION_OLD) || !take_constant(&rest, reason))
        return false;
    struct wasm_instruction next;
    for (size_t more = 0; more < LENGTH_OF(SIGNATURES) && wasm_next(&rest, &next); more++) {
        if (next.opcode == OP_CALL && plan_fits(plan, next.index, SIGNATURES[more])) {
            *code = rest;
            return true;
        }
        if (next.opcode != OP_I32_CONST || next.value != 1)
            break;
    }
    return false;
}

// The instructions of the call with its arguments; empty if there is none.
static struct bytes find_call(const struct runtime_plan *plan, uint32_t reason)
{
    static const struct wasm_opcode_set constants = {{[OP_I32_CONST] = true}};
    for (uint32_t function = 0; function < plan->module->functions.count; function++) {
        if (!call_graph_callees(plan->graph, function).count)
            continue;
        struct wasm_code code = wasm_code_of(plan->module, function);
        for (struct wasm_instruction first; wasm_next_of(&code, &constants, &first);) {
            if (first.value == 0 && take_call(plan, &code, reason))
                return (struct bytes){first.bytes.data,
                                      (size_t)(code.cursor.at - first.bytes.data)};
        }
    }
    return (struct bytes){0};
}

static enum garbage prepare(struct runtime_plan *plan)
{
    uint32_t starter = plan_find(plan, "mono_wasm_load_runtime", NULL);
    uint32_t run_jobs = plan_find(plan, "mono_background_exec", ":");
    if (starter == NO_INDEX || run_jobs == NO_INDEX)
        return GARBAGE_OUT_OF_REACH;
    struct image image = image_of(plan->module);
    uint32_t reason = image_find_string(&image, 0, REASON);
    image_free(&image);
    struct bytes call = reason == NO_INDEX ? (struct bytes){0} : find_call(plan, reason);
    if (!call.size)
        return GARBAGE_OUT_OF_REACH;

    plan_phase(plan, starter);
    struct buffer *code = &plan_add_collect(plan, ":")->code;
    buffer_append(code, call.data, call.size);
    // The collection may be queued as a job, and queues the finalizers as another.
    emit_index(code, OP_CALL, run_jobs);
    emit_index(code, OP_CALL, run_jobs);
    return GARBAGE_COLLECTED;
}

const struct runtime DOTNET_RUNTIME = {
    .name = ".NET",
    .export = "mono_wasm_load_runtime",
    .texts = {REASON, "LOS overflow"},
    .prepare = prepare,
};
