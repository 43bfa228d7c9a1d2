// A block is listed when mallocgc returns it. Go has no free, so the agent is given each span that
// has been swept, and reads there which blocks are gone (agent/heap/runtimes/go-spans.ts).
//
// Arguments and results lie on Go's own stack. A call that unwinds is later resumed through the
// table, and so through its wrapper, with the locals lost.
#include "wasm/heap/runtimes/go_blocks.h"

#include "wasm/heap/wrappers.h"

static const char MALLOC[] = "runtime.mallocgc";

// mallocgc(size, type, needzero) address, once its return address has been popped.
enum { MALLOC_SIZE = 0, MALLOC_RESULT = 24, MALLOC_BYTES = 32 };

// sweep(locked *struct{span}, preserve) freed, as it is entered.
enum { SWEEP_LOCKED = 8, SWEEP_BYTES = 24 };

struct go_hooks {
    struct rewrite *rewrite;
    uint32_t stack_pointer;
    struct block_hooks block;
};

static void emit_from_stack(const struct go_hooks *hooks, struct buffer *code,
                            enum wasm_opcode load, uint32_t offset)
{
    emit_index(code, OP_GLOBAL_GET, hooks->stack_pointer);
    emit_access(code, load, 0, offset);
}

// What follows runs only if the function has returned for good.
static void emit_finished_call(struct buffer *code, uint32_t inner)
{
    emit_index(code, OP_LOCAL_GET, 0);
    emit_index(code, OP_CALL, inner);
    emit_block(code, OP_IF, WASM_VOID);
    emit_i32(code, 1);
    emit_op(code, OP_RETURN);
    emit_op(code, OP_END);
}

static void wrap_malloc(const struct go_hooks *hooks, uint32_t function)
{
    uint32_t inner = 0;
    struct rewrite_function *wrapper = rewrite_wrap(hooks->rewrite, function, &inner);
    struct buffer *code = &wrapper->code;

    emit_finished_call(code, inner);
    // Every empty object has the same address, in static data.
    emit_from_stack(hooks, code, OP_I32_LOAD, MALLOC_SIZE);
    emit_block(code, OP_IF, WASM_VOID);
    emit_from_stack(hooks, code, OP_I64_LOAD, MALLOC_RESULT);
    emit_from_stack(hooks, code, OP_I64_LOAD, MALLOC_SIZE);
    emit_new_block(wrapper, &hooks->block);
    emit_op(code, OP_END);
    emit_i32(code, 0);
}

// The sweeper clears its argument. It is never preempted, so one global can keep the span.
static void wrap_sweep(const struct go_hooks *hooks, uint32_t function)
{
    uint32_t span = rewrite_add_global(hooks->rewrite, WASM_I32, 0);
    uint32_t swept = rewrite_add_hook(hooks->rewrite, "span_swept", "i:");
    uint32_t inner = 0;
    struct buffer *code = &rewrite_wrap(hooks->rewrite, function, &inner)->code;
    emit_index(code, OP_LOCAL_GET, 0);
    emit_op(code, OP_I32_EQZ);
    emit_block(code, OP_IF, WASM_VOID);
    emit_from_stack(hooks, code, OP_I32_LOAD, SWEEP_LOCKED);
    emit_access(code, OP_I32_LOAD, 0, 0);
    emit_index(code, OP_GLOBAL_SET, span);
    emit_op(code, OP_END);
    emit_finished_call(code, inner);
    emit_index(code, OP_GLOBAL_GET, span);
    emit_index(code, OP_CALL, swept);
    emit_i32(code, 0);
}

// The compiler may call a copy of mallocgc for one size, whose name ends in a number.
static bool is_malloc_of_one_size(struct bytes name)
{
    if (!bytes_start_with(name, MALLOC))
        return false;
    size_t stem = sizeof MALLOC - 1;
    uint8_t last = name.data[name.size - 1];
    return last >= '0' && last <= '9' && !memchr(name.data + stem, '.', name.size - stem);
}

static void add_mallocs(struct allocator *allocator, const struct pclntab *table)
{
    for (uint32_t number = 0; number < table->count; number++) {
        struct bytes name = pclntab_name(table, number);
        if (!bytes_are(name, MALLOC) && !is_malloc_of_one_size(name))
            continue;
        uint32_t function = pclntab_function(table, number, MALLOC_BYTES);
        if (function != NO_INDEX)
            allocator_add(allocator, function, ROLE_MALLOC, "", false);
    }
}

void go_track_blocks(struct runtime_plan *plan, const struct pclntab *table, uint32_t stack_pointer)
{
    struct allocator *allocator = plan->allocator;
    uint32_t sweep = pclntab_find(table, "runtime.(*sweepLocked).sweep", SWEEP_BYTES);
    if (allocator->functions.count || sweep == NO_INDEX ||
        pclntab_find(table, MALLOC, MALLOC_BYTES) == NO_INDEX)
        return;
    add_mallocs(allocator, table);
    allocator->kind = KIND_GO;
    allocator->is_beside_collector = false;

    struct rewrite *rewrite = plan->rewrite;
    plan->call_path = rewrite_add_global(rewrite, WASM_I32, 0);
    rewrite_export(rewrite, "call_path", WASM_GLOBAL, plan->call_path);
    struct go_hooks hooks = {rewrite, stack_pointer, {.call_path = plan->call_path}};
    hooks.block.allocated = rewrite_add_hook(rewrite, "allocated", "IIi:i");
    hooks.block.sampled = rewrite_add_hook(rewrite, "sampled", "i:");
    for (size_t i = 0; i < allocator->functions.count; i++)
        wrap_malloc(&hooks, allocator->functions.items[i].index);
    wrap_sweep(&hooks, sweep);
}
