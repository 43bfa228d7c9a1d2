// The rewriting that lets the agent follow a module's blocks, memories and tables.
#include "wasm/heap/pass.h"

#include "wasm/heap/find.h"
#include "wasm/heap/sites.h"

struct hooks {
    struct rewrite *rewrite;
    uint32_t pointer_type;
    uint32_t allocated;
    uint32_t freeing;
    uint32_t sampled;
    uint32_t call_path;
    uint32_t inside; // set while an allocator function runs, since they call one another
};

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
    emit_widened(hooks, code);
}

// The function's result is on the stack, and stays there.
static void emit_allocated(const struct hooks *hooks, struct rewrite_function *wrapper,
                           const struct allocator_function *entry)
{
    struct buffer *code = &wrapper->code;
    const struct wasm_type *type = wasm_function_type(rewrite_module(hooks->rewrite), entry->index);
    uint32_t result = rewrite_add_local(wrapper, type->results[0]);
    uint32_t sample = rewrite_add_local(wrapper, WASM_I32);
    emit_index(code, OP_LOCAL_TEE, result);
    emit_address(hooks, code, entry, result);
    emit_parameter(code, entry, PARAMETER_SIZE);
    emit_widened(hooks, code);
    if (emit_parameter(code, entry, PARAMETER_COUNT)) {
        emit_widened(hooks, code);
        emit_op(code, OP_I64_MUL);
    }
    emit_index(code, OP_GLOBAL_GET, hooks->call_path);
    emit_index(code, OP_CALL, hooks->allocated);
    emit_index(code, OP_LOCAL_TEE, sample);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_LOCAL_GET, sample);
    emit_index(code, OP_CALL, hooks->sampled);
    emit_op(code, OP_END);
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

// Gives the global that holds the call path.
static uint32_t hook_allocator(struct rewrite *rewrite, const struct allocator *allocator)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    struct hooks hooks = {rewrite, pointer_type(module)};
    hooks.allocated = rewrite_add_hook(rewrite, "allocated", "IIi:i");
    hooks.freeing = rewrite_add_hook(rewrite, "freeing", "I:");
    hooks.sampled = rewrite_add_hook(rewrite, "sampled", "i:");
    hooks.call_path = rewrite_add_global(rewrite, WASM_I32, 0);
    hooks.inside = rewrite_add_global(rewrite, WASM_I32, 0);
    rewrite_export(rewrite, "call_path", WASM_GLOBAL, hooks.call_path);
    rewrite_export(rewrite, "inside", WASM_GLOBAL, hooks.inside);

    struct map wrapped = {0};
    for (uint32_t i = 0; i < allocator->functions.count; i++) {
        const struct allocator_function *entry = &allocator->functions.items[i];
        if (!entry->forwards && map_get_or_set(&wrapped, entry->index, i) == i)
            wrap(&hooks, entry);
    }
    map_free(&wrapped);
    return hooks.call_path;
}

// The linker makes the stack pointer the first global, unless the loader supplies it.
static void export_stack_pointer(struct rewrite *rewrite)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    uint32_t global = module->imported[WASM_GLOBAL];
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        if (import->kind == WASM_GLOBAL && bytes_are(import->name, "__stack_pointer"))
            global = import->index;
    }
    if (global < module->globals.count && module->globals.items[global].is_mutable &&
        module->globals.items[global].type == pointer_type(module))
        rewrite_export(rewrite, "stack", WASM_GLOBAL, global);
}

static void export_all(struct rewrite *rewrite, const char *prefix, enum wasm_kind kind)
{
    struct buffer name = {0};
    for (uint32_t i = 0; i < wasm_count(rewrite_module(rewrite), kind); i++) {
        name.size = 0;
        buffer_printf(&name, "%s.%u", prefix, i);
        rewrite_export(rewrite, buffer_string(&name), kind, i);
    }
    buffer_free(&name);
}

static bool has_function_names(const struct wasm_module *module)
{
    size_t named = 0;
    for (size_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++)
        named += module->functions.items[i].name.size > 0;
    return 2 * named > module->functions.count - module->imported[WASM_FUNCTION];
}

static void write_note(struct rewrite *rewrite, const struct allocator *allocator)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    bool tracked = allocator->functions.count > 0;
    const char *kind = allocator->source == FOUND_BY_USER ? ALLOCATOR_NAMED_BY_USER
                                                          : allocator_kind_name(allocator->kind);
    buffer_printf(rewrite_add_note(rewrite, "heap"),
                  "{\"tracked\":%u,\"detail\":\"%s\",\"named\":%u,\"wordBytes\":%u,"
                  "\"importedMemories\":%u,\"collectsGarbage\":%u}",
                  tracked, tracked ? kind : allocator_absence(module), has_function_names(module),
                  tracked && pointer_type(module) == WASM_I64 ? 8 : 4,
                  module->imported[WASM_MEMORY], allocator->is_beside_collector);
}

static bool find(const struct wasm_module *module, const struct call_graph *graph,
                 struct bytes options, struct allocator *allocator, struct error *error)
{
    if (!bytes_start_with(options, HEAP_WHERE_THEY_FIT))
        return allocator_find(module, graph, options, allocator, error);
    struct bytes named = {options.data + 1, options.size - 1};
    if (allocator_find(module, graph, named, allocator, error))
        return true;
    allocator_free(allocator);
    return allocator_find(module, graph, (struct bytes){0}, allocator, error);
}

bool heap_pass(struct rewrite *rewrite, const char *options, struct error *error)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    struct call_graph graph;
    if (!call_graph_build(&graph, module, error))
        return false;
    struct allocator allocator;
    bool ok = find(module, &graph, bytes_of(options), &allocator, error);
    if (ok && (module->memories.count || module->tables.count)) {
        uint32_t call_path = NO_INDEX;
        if (allocator.functions.count) {
            call_path = hook_allocator(rewrite, &allocator);
            export_stack_pointer(rewrite);
        }
        sites_visit(rewrite, &graph, &allocator, call_path);
        export_all(rewrite, "memory", WASM_MEMORY);
        export_all(rewrite, "table", WASM_TABLE);
        write_note(rewrite, &allocator);
    }
    allocator_free(&allocator);
    call_graph_free(&graph);
    return ok;
}
