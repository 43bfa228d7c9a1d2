// Writes the code that stands around each function of an allocator.
#include "wasm/heap/wrappers.h"

#include "base/map.h"
#include "wasm/emit.h"

struct hooks {
    struct rewrite *rewrite;
    uint32_t pointer_type;
    struct block_hooks block;
    uint32_t freeing;
    uint32_t inside; // set while an allocator function runs, since they call one another
    uint32_t stack;  // the module's stack pointer, or NO_INDEX
    uint32_t lowest_stack;
    // With dlmalloc: the block that was handed out last, until the next call, and its header.
    uint32_t last_block;
    uint32_t last_header;
    uint32_t reshaped;
};

void emit_new_block(struct rewrite_function *wrapper, const struct block_hooks *hooks)
{
    struct buffer *code = &wrapper->code;
    uint32_t sample = rewrite_add_local(wrapper, WASM_I32);
    emit_index(code, OP_GLOBAL_GET, hooks->call_path);
    emit_index(code, OP_CALL, hooks->allocated);
    emit_index(code, OP_LOCAL_TEE, sample);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_LOCAL_GET, sample);
    emit_index(code, OP_CALL, hooks->sampled);
    emit_op(code, OP_END);
}

static void emit_widened(const struct hooks *hooks, struct buffer *code)
{
    if (hooks->pointer_type == WASM_I32)
        emit_op(code, OP_I64_EXTEND_I32_U);
}

// Does nothing, and gives false, if there is no such parameter.
static bool emit_parameter(struct buffer *code, const struct allocator_function *entry,
                           enum allocator_parameter parameter)
{
    const char *found = strchr(entry->parameters, (int)parameter);
    if (found)
        emit_index(code, OP_LOCAL_GET, (uint32_t)(found - entry->parameters));
    return found;
}

static void emit_set_inside(const struct hooks *hooks, struct buffer *code, bool inside)
{
    emit_i32(code, inside);
    emit_index(code, OP_GLOBAL_SET, hooks->inside);
}

static bool is_wide(const struct hooks *hooks)
{
    return hooks->pointer_type == WASM_I64;
}

// Leaves the header of the last block, without its flags.
static void emit_last_header(const struct hooks *hooks, struct buffer *code)
{
    emit_index(code, OP_GLOBAL_GET, hooks->last_block);
    emit_integer(code, hooks->pointer_type, is_wide(hooks) ? 8 : 4);
    emit_op(code, is_wide(hooks) ? OP_I64_SUB : OP_I32_SUB);
    emit_access(code, OP_I32_LOAD, 0, 0);
    emit_i32(code, -8);
    emit_op(code, OP_I32_AND);
}

static void emit_if_last_block(const struct hooks *hooks, struct buffer *code)
{
    emit_index(code, OP_GLOBAL_GET, hooks->last_block);
    if (is_wide(hooks)) {
        emit_op(code, OP_I64_EQZ);
        emit_op(code, OP_I32_EQZ);
    }
    emit_block(code, OP_IF, WASM_VOID);
}

// A memalign that was inlined into its caller shows as a malloc. It then cuts its block out of that
// one, which the header tells before anything else can have the space.
static void emit_check_last_block(const struct hooks *hooks, struct buffer *code)
{
    emit_if_last_block(hooks, code);
    emit_last_header(hooks, code);
    emit_index(code, OP_GLOBAL_GET, hooks->last_header);
    emit_op(code, OP_I32_NE);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_GLOBAL_GET, hooks->last_block);
    emit_widened(hooks, code);
    emit_index(code, OP_CALL, hooks->reshaped);
    emit_op(code, OP_END);
    emit_zero(code, hooks->pointer_type);
    emit_index(code, OP_GLOBAL_SET, hooks->last_block);
    emit_op(code, OP_END);
}

// Takes the block's address from the stack, and leaves it there.
static void emit_keep_last_block(const struct hooks *hooks, struct buffer *code)
{
    emit_index(code, OP_GLOBAL_SET, hooks->last_block);
    emit_if_last_block(hooks, code);
    emit_last_header(hooks, code);
    emit_index(code, OP_GLOBAL_SET, hooks->last_header);
    emit_op(code, OP_END);
    emit_index(code, OP_GLOBAL_GET, hooks->last_block);
}

// Leaves the address of the block, or 0, given the function's result in the local `result`.
static void emit_address(const struct hooks *hooks, struct buffer *code,
                         const struct allocator_function *entry, uint32_t result)
{
    emit_index(code, OP_LOCAL_GET, result);
    if (strchr(entry->parameters, PARAMETER_RESULT)) {
        emit_block(code, OP_IF, hooks->pointer_type);
        emit_zero(code, hooks->pointer_type);
        emit_op(code, OP_ELSE);
        emit_parameter(code, entry, PARAMETER_RESULT);
        emit_access(code, hooks->pointer_type == WASM_I32 ? OP_I32_LOAD : OP_I64_LOAD, 0, 0);
        emit_op(code, OP_END);
    }
    if (hooks->last_block != NO_INDEX)
        emit_keep_last_block(hooks, code);
    emit_widened(hooks, code);
}

// All that lies between the lowest stack pointer and the present one is surely stack.
static void emit_note_stack(const struct hooks *hooks, struct buffer *code)
{
    emit_index(code, OP_GLOBAL_GET, hooks->stack);
    emit_index(code, OP_GLOBAL_GET, hooks->lowest_stack);
    emit_op(code, is_wide(hooks) ? OP_I64_LT_U : OP_I32_LT_U);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_GLOBAL_GET, hooks->stack);
    emit_index(code, OP_GLOBAL_SET, hooks->lowest_stack);
    emit_op(code, OP_END);
}

// The function's result is on the stack, and stays there.
static void emit_allocated(const struct hooks *hooks, struct rewrite_function *wrapper,
                           const struct allocator_function *entry)
{
    struct buffer *code = &wrapper->code;
    const struct wasm_type *type = wasm_function_type(rewrite_module(hooks->rewrite), entry->index);
    uint32_t result = rewrite_add_local(wrapper, type->results[0]);

    emit_index(code, OP_LOCAL_TEE, result);
    emit_address(hooks, code, entry, result);
    emit_parameter(code, entry, PARAMETER_SIZE);
    emit_widened(hooks, code);
    if (emit_parameter(code, entry, PARAMETER_COUNT)) {
        emit_widened(hooks, code);
        emit_op(code, OP_I64_MUL);
    }
    emit_new_block(wrapper, &hooks->block);
}

static void wrap(const struct hooks *hooks, const struct allocator_function *entry)
{
    uint32_t inner = 0;
    struct rewrite_function *wrapper = rewrite_wrap(hooks->rewrite, entry->index, &inner);
    struct buffer *code = &wrapper->code;
    emit_index(code, OP_GLOBAL_GET, hooks->inside);
    emit_block(code, OP_IF, WASM_VOID);
    emit_arguments(code, wrapper->param_count);
    emit_index(code, OP_CALL, inner);
    emit_op(code, OP_RETURN);
    emit_op(code, OP_END);

    if (hooks->last_block != NO_INDEX)
        emit_check_last_block(hooks, code);
    if (hooks->stack != NO_INDEX)
        emit_note_stack(hooks, code);
    // First, because another thread may get the same address before this call returns.
    if (emit_parameter(code, entry, PARAMETER_POINTER)) {
        emit_widened(hooks, code);
        emit_index(code, OP_CALL, hooks->freeing);
    }
    emit_set_inside(hooks, code, true);
    emit_arguments(code, wrapper->param_count);
    emit_index(code, OP_CALL, inner);
    emit_set_inside(hooks, code, false);
    if (entry->role != ROLE_FREE)
        emit_allocated(hooks, wrapper, entry);
}

static void follow_stack(struct hooks *hooks)
{

    if (hooks->stack == NO_INDEX)
        return;
    hooks->lowest_stack = rewrite_add_global(hooks->rewrite, hooks->pointer_type, -1);

    rewrite_export(hooks->rewrite, "lowest_stack", WASM_GLOBAL, hooks->lowest_stack);
}

static void follow_headers(struct hooks *hooks, const struct allocator *allocator)
{
    hooks->last_block = NO_INDEX;
    if (allocator->kind != KIND_DLMALLOC || allocator->source == FOUND_BY_USER)
        return;
    hooks->last_block = rewrite_add_global(hooks->rewrite, hooks->pointer_type, 0);
    hooks->last_header = rewrite_add_global(hooks->rewrite, WASM_I32, 0);
    hooks->reshaped = rewrite_add_hook(hooks->rewrite, "reshaped", "I:");
    rewrite_export(hooks->rewrite, "last_block", WASM_GLOBAL, hooks->last_block);
}

uint32_t hook_allocator(struct rewrite *rewrite, const struct allocator *allocator,
                        uint32_t stack_pointer)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    struct hooks hooks = {rewrite, pointer_type(module), .stack = stack_pointer};
    hooks.block.allocated = rewrite_add_hook(rewrite, "allocated", "IIi:i");
    hooks.freeing = rewrite_add_hook(rewrite, "freeing", "I:");
    hooks.block.sampled = rewrite_add_hook(rewrite, "sampled", "i:");
    hooks.block.call_path = rewrite_add_global(rewrite, WASM_I32, 0);
    hooks.inside = rewrite_add_global(rewrite, WASM_I32, 0);
    rewrite_export(rewrite, "call_path", WASM_GLOBAL, hooks.block.call_path);
    rewrite_export(rewrite, "inside", WASM_GLOBAL, hooks.inside);

    follow_stack(&hooks);
    follow_headers(&hooks, allocator);

    struct map wrapped = {0};
    for (uint32_t i = 0; i < allocator->functions.count; i++) {
        const struct allocator_function *entry = &allocator->functions.items[i];
        if (!entry->forwards && map_get_or_set(&wrapped, entry->index, i) == i)
            wrap(&hooks, entry);
    }
    map_free(&wrapped);
    return hooks.block.call_path;
}
