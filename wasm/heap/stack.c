// Lets the agent see which call leaves the stack pointer lower than it found it.
#include "wasm/heap/stack.h"

#include "wasm/heap/allocator.h"
#include "wasm/heap/toolchain.h"

struct mover {
    uint32_t pointer;
    uint32_t watch;
    uint32_t hook;
    bool is_wide;
    uint8_t *traits;
};

static bool enter(void *data, struct rewrite_site *site)
{
    const struct mover *mover = data;
    if (!(mover->traits[site->function] & TRAIT_MOVES_STACK))
        return false;
    emit_index(site->before, OP_GLOBAL_GET, mover->pointer);
    emit_index(site->before, OP_GLOBAL_GET, mover->watch);
    emit_op(site->before, mover->is_wide ? OP_I64_GE_U : OP_I32_GE_U);
    emit_block(site->before, OP_IF, WASM_VOID);
    emit_i32(site->before, (int32_t)site->function);
    emit_index(site->before, OP_CALL, mover->hook);
    emit_op(site->before, OP_END);
    return false;
}

static void release(void *data)
{
    struct mover *mover = data;
    free(mover->traits);
    free(mover);
}

// These have some other first global.
static bool has_linear_stack(const struct wasm_module *module)
{
    enum toolchain toolchain = toolchain_of(module);
    return toolchain != TOOLCHAIN_GO && toolchain != TOOLCHAIN_ASSEMBLYSCRIPT;
}

uint32_t stack_follow(struct rewrite *rewrite, const struct call_graph *graph)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    if (graph->stack_pointer == NO_INDEX || !has_linear_stack(module))
        return NO_INDEX;
    struct mover *mover = memory_new(1, sizeof *mover);
    *mover = (struct mover){
        .pointer = graph->stack_pointer,
        .watch = rewrite_add_global(rewrite, pointer_type(module), -1),
        .hook = rewrite_add_hook(rewrite, "stack_moving", "i:"),
        .is_wide = pointer_type(module) == WASM_I64,
        .traits = (uint8_t *)memory_copy(graph->traits, graph->function_count),
    };
    rewrite_export(rewrite, "stack", WASM_GLOBAL, mover->pointer);
    rewrite_export(rewrite, "stack_watch", WASM_GLOBAL, mover->watch);
    rewrite_visit(rewrite,
                  &(struct rewrite_visitor){.context = mover, .enter = enter, .release = release});
    return mover->pointer;
}
