// QuickJS: calls JS_RunGC for each JSRuntime that is known to be alive.
//
// Every new object passes js_trigger_gc, which tells the agent of its runtime. JS_FreeRuntime has
// no such shape, but it always collects. So the agent forgets a runtime after every collection, and
// is told of it again by those callers that go on using it.
#include "wasm/heap/runtimes/quickjs_trigger.h"
#include "wasm/heap/runtimes/runtime.h"

// A body no longer than this, with one callee, only passes its work on.
enum { FORWARDER_BYTES = 128 };

struct quickjs {
    struct trigger trigger;
    const struct wasm_module *module;
    uint32_t note_use;
};

// JS_RunGC may forward to JS_RunGCInternal, which JS_FreeRuntime then calls directly.
static uint32_t find_worker(const struct runtime_plan *plan, uint32_t run_gc)
{
    struct function_list callees = call_graph_callees(plan->graph, run_gc);
    bool forwards = callees.count == 1 && plan_fits(plan, callees.items[0], "ii:") &&
                    plan->module->functions.items[run_gc].body.size <= FORWARDER_BYTES;
    return forwards ? callees.items[0] : run_gc;
}

// Otherwise JS_FreeRuntime has a copy of its own, and a runtime could go unnoticed.
static bool has_another_caller(const struct runtime_plan *plan, const struct trigger *trigger,
                               uint32_t worker)
{
    struct function_list callers = call_graph_callers(plan->graph, worker);
    bool has = false;
    for (uint32_t i = 0; i < callers.count; i++)
        has |= callers.items[i] != trigger->function && callers.items[i] != trigger->run_gc;
    return has;
}

// Calls the agent only when the runtime is another than the `last`.
static uint32_t add_note_use(struct rewrite *rewrite, uint32_t last)
{
    uint32_t opened = rewrite_add_hook(rewrite, "state_opened", "i:");
    struct rewrite_function *function =
        rewrite_add_function(rewrite, rewrite_add_signature(rewrite, "i:"));
    struct buffer *code = &function->code;
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_GLOBAL_GET, last);
    emit_op(code, OP_I32_NE);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_GLOBAL_SET, last);
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_CALL, opened);
    emit_op(code, OP_END);
    return function->index;
}

static void forget_after(const struct runtime_plan *plan, uint32_t worker, uint32_t last)
{
    uint32_t closed = rewrite_add_hook(plan->rewrite, "state_closed", "i:");
    struct buffer *code = plan_wrap(plan, worker, NULL);
    emit_i32(code, 0);
    emit_index(code, OP_GLOBAL_SET, last);
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_CALL, closed);
}

static bool enter(void *data, struct rewrite_site *site)
{
    return site->function == ((const struct quickjs *)data)->trigger.function;
}

static void visit(void *data, struct rewrite_site *site)
{
    const struct quickjs *quickjs = data;
    uint32_t offset = wasm_offset(quickjs->module, site->instruction->bytes.data);
    if (offset != quickjs->trigger.load && offset != quickjs->trigger.store)
        return;
    uint32_t runtime = rewrite_scratch(site, WASM_I32, 0);
    if (offset == quickjs->trigger.load)
        emit_index(site->before, OP_LOCAL_TEE, runtime);
    emit_index(site->after, OP_LOCAL_GET, runtime);
    emit_index(site->after, OP_CALL, quickjs->note_use);
}

static void add_collect(const struct runtime_plan *plan, const struct quickjs *quickjs)
{
    const struct trigger *trigger = &quickjs->trigger;
    struct buffer *code = &plan_add_collect(plan, "i:")->code;
    // A threshold of -1 is how an app turns the collector off.
    emit_index(code, OP_LOCAL_GET, 0);
    emit_access(code, OP_I32_LOAD, 0, trigger->threshold);
    emit_i32(code, -1);
    emit_op(code, OP_I32_EQ);
    emit_index(code, OP_BR_IF, 0);
    emit_index(code, OP_LOCAL_GET, 0);
    if (trigger->argument_count == 2)
        emit_i32(code, trigger->constant);
    emit_index(code, OP_CALL, trigger->run_gc);
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_CALL, quickjs->note_use);
}

static enum garbage prepare(struct runtime_plan *plan)
{
    struct trigger trigger;
    if (!trigger_find(plan->module, &trigger) ||
        !plan_fits(plan, trigger.run_gc, trigger.argument_count == 2 ? "ii:" : "i:"))
        return GARBAGE_OUT_OF_REACH;
    uint32_t worker = find_worker(plan, trigger.run_gc);
    if (!has_another_caller(plan, &trigger, worker))
        return GARBAGE_OUT_OF_REACH;

    plan_phase(plan, NO_INDEX);
    uint32_t last = rewrite_add_global(plan->rewrite, WASM_I32, 0);
    struct quickjs *quickjs = memory_new(1, sizeof *quickjs);
    *quickjs = (struct quickjs){trigger, plan->module, add_note_use(plan->rewrite, last)};
    forget_after(plan, worker, last);
    add_collect(plan, quickjs);
    struct rewrite_visitor visitor = {
        .opcodes = {{[OP_I32_LOAD] = true, [OP_I32_STORE] = true}},
        .context = quickjs,
        .enter = enter,
        .visit = visit,
        .release = free,
    };
    rewrite_visit(plan->rewrite, &visitor);
    return GARBAGE_COLLECTED;
}

const struct runtime QUICKJS_RUNTIME = {
    .name = "QuickJS",
    .texts = {"invalid redefinition of lexical identifier", "no setter for property"},
    .prepare = prepare,
};
