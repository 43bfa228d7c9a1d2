// Go: an event that starts a collection in place of calling back.
//
// The export `resume` runs syscall/js.handleEvent on a goroutine, and returns when all goroutines
// are idle. If runtime.gcStart stands in for that handler, then marking, sweeping and finalizers
// are over by that time. runtime.GC would be simpler, but the linker drops it from most programs.
#include "wasm/heap/runtimes/go_blocks.h"

// gcTrigger{kind, now, n} lies on Go's stack, above the return address. The handler's caller has
// room for it there, since it also calls gopark, which takes more.
enum { TRIGGER_KIND = 8, TRIGGER_NOW = 16, TRIGGER_CYCLE = 24, TRIGGER_BYTES = 24 };
enum { KIND_CYCLE = 2 };

struct go {
    uint32_t run;
    uint32_t resume;
    uint32_t stack_pointer;
    uint32_t handle_event;
    uint32_t gc_start;
};

static uint32_t find_stack_pointer(const struct runtime_plan *plan)
{
    uint32_t getter = plan_find(plan, "getsp", ":i");
    if (getter == NO_INDEX)
        return NO_INDEX;
    struct wasm_code code = wasm_code_of(plan->module, getter);
    struct wasm_instruction first;
    bool is_global = wasm_next(&code, &first) && first.opcode == OP_GLOBAL_GET &&
                     first.index < plan->module->globals.count &&
                     plan->module->globals.items[first.index].type == WASM_I32;
    return is_global ? first.index : NO_INDEX;
}

static bool find(const struct runtime_plan *plan, const struct pclntab *table, struct go *go)
{
    go->run = plan_find(plan, "run", "ii:");
    go->resume = plan_find(plan, "resume", ":");
    go->stack_pointer = find_stack_pointer(plan);
    go->handle_event = pclntab_find(table, "syscall/js.handleEvent", NO_INDEX);
    go->gc_start = pclntab_find(table, "runtime.gcStart", TRIGGER_BYTES);
    return go->run != NO_INDEX && go->resume != NO_INDEX && go->stack_pointer != NO_INDEX &&
           go->handle_event != NO_INDEX && go->gc_start != NO_INDEX;
}

static void emit_argument(struct buffer *code, const struct go *go, uint32_t offset, int64_t value)
{
    emit_index(code, OP_GLOBAL_GET, go->stack_pointer);
    emit_i64(code, value);
    emit_access(code, OP_I64_STORE, 0, offset);
}

// gcStart takes over the handler's return address, so Go's stack shows an ordinary call of it.
static void divert_handler(const struct runtime_plan *plan, const struct go *go, uint32_t wanted)
{
    struct buffer code = {0};
    emit_index(&code, OP_LOCAL_GET, 0);
    emit_op(&code, OP_I32_EQZ);
    emit_index(&code, OP_GLOBAL_GET, wanted);
    emit_op(&code, OP_I32_AND);
    emit_block(&code, OP_IF, WASM_VOID);
    emit_i32(&code, 0);
    emit_index(&code, OP_GLOBAL_SET, wanted);
    emit_argument(&code, go, TRIGGER_KIND, KIND_CYCLE);
    emit_argument(&code, go, TRIGGER_NOW, 0);
    emit_argument(&code, go, TRIGGER_CYCLE, INT32_MAX);
    emit_i32(&code, 0);
    emit_index(&code, OP_CALL, go->gc_start);
    emit_op(&code, OP_RETURN);
    emit_op(&code, OP_END);
    plan_wrap(plan, go->handle_event, &code);
    buffer_free(&code);
}

static void emit_add(struct buffer *code, uint32_t global, int32_t amount)
{
    emit_index(code, OP_GLOBAL_GET, global);
    emit_i32(code, amount);
    emit_op(code, OP_I32_ADD);
    emit_index(code, OP_GLOBAL_SET, global);
}

static void count_unreturned(const struct runtime_plan *plan, uint32_t function, uint32_t global)
{
    struct buffer before = {0};
    emit_add(&before, global, 1);
    emit_add(plan_wrap(plan, function, &before), global, -1);
    buffer_free(&before);
}

static void add_collect(struct runtime_plan *plan, const struct go *go)
{
    uint32_t wanted = rewrite_add_global(plan->rewrite, WASM_I32, 0);
    uint32_t unreturned = rewrite_add_global(plan->rewrite, WASM_I32, 0);
    rewrite_export(plan->rewrite, "runtime.unreturned", WASM_GLOBAL, unreturned);
    plan_phase(plan, go->run);
    count_unreturned(plan, go->resume, unreturned);
    divert_handler(plan, go, wanted);

    struct buffer *code = &plan_add_collect(plan, ":")->code;
    emit_i32(code, 1);
    emit_index(code, OP_GLOBAL_SET, wanted);
    emit_index(code, OP_CALL, go->resume);
}

static enum garbage prepare(struct runtime_plan *plan)
{
    struct pclntab table;
    if (!pclntab_read(&table, plan->module))
        return GARBAGE_OUT_OF_REACH;
    struct go go;
    bool is_found = find(plan, &table, &go);
    if (is_found) {
        add_collect(plan, &go);
        go_track_blocks(plan, &table, go.stack_pointer);
    }
    pclntab_free(&table);
    return is_found ? GARBAGE_COLLECTED : GARBAGE_OUT_OF_REACH;
}

const struct runtime GO_RUNTIME = {.name = "Go", .toolchain = TOOLCHAIN_GO, .prepare = prepare};
