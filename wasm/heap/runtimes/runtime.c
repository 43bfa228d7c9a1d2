// Finds a runtime's functions, and follows whether it is running.
#include "wasm/heap/runtimes/runtime.h"

static const char *const ENDING_IMPORTS[] = {
    "exit",
    "_exit",
    "proc_exit",
    "abort",
    "_abort_js",
    "__assert_fail",
    "emscripten_force_exit",
    "runtime.wasmExit",
};

static bool are_types(const uint32_t *types, size_t count, const char *letters, size_t length)
{
    for (size_t i = 0; i < count && count == length; i++) {
        if (types[i] != wasm_type_of_letter(letters[i], WASM_I32))
            return false;
    }
    return count == length;
}

bool plan_fits(const struct runtime_plan *plan, uint32_t function, const char *signature)
{
    const struct wasm_module *module = plan->module;
    if (function < module->imported[WASM_FUNCTION] || function >= module->functions.count)
        return false;
    if (!signature)
        return true;
    const struct wasm_type *type = wasm_function_type(module, function);
    size_t colon = strcspn(signature, ":");
    const char *results = signature + colon + 1;
    return are_types(type->params, type->param_count, signature, colon) &&
           are_types(type->results, type->result_count, results, strlen(results));
}

static bool is_called(struct bytes name, const char *wanted)
{
    size_t size = strlen(wanted);
    return bytes_start_with(name, wanted) && (name.size == size || name.data[size] == ':');
}

uint32_t plan_find(const struct runtime_plan *plan, const char *name, const char *signature)
{
    const struct wasm_module *module = plan->module;
    uint32_t found = NO_INDEX;
    for (size_t i = 0; i < module->exports.count && found == NO_INDEX; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind == WASM_FUNCTION && is_called(export->name, name))
            found = export->index;
    }
    for (uint32_t i = 0; i < module->functions.count && found == NO_INDEX; i++) {
        if (is_called(module->functions.items[i].name, name))
            found = i;
    }
    return plan_fits(plan, found, signature) ? found : NO_INDEX;
}

bool plan_offer(const struct runtime_plan *plan, const struct wanted_function *wanted, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (plan_find(plan, wanted[i].name, wanted[i].signature) == NO_INDEX)
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        char *name = string_format("runtime.%s", wanted[i].name);
        rewrite_export(plan->rewrite, name, WASM_FUNCTION, plan_find(plan, wanted[i].name, NULL));
        free(name);
    }
    return true;
}

struct endings {
    uint32_t phase;
    uint32_t import_count;
    bool *marked; // the imports that end the runtime, and their callers
};

static bool enter_ending(void *data, struct rewrite_site *site)
{
    return ((const struct endings *)data)->marked[site->function];
}

static void visit_ending(void *data, struct rewrite_site *site)
{
    const struct endings *endings = data;
    uint32_t callee = site->instruction->index;
    if (callee >= endings->import_count || !endings->marked[callee])
        return;
    emit_i32(site->before, PHASE_ENDED);
    emit_index(site->before, OP_GLOBAL_SET, endings->phase);
}

static void release_endings(void *data)
{
    free(((struct endings *)data)->marked);
    free(data);
}

static bool is_ending(const struct wasm_import *import)
{
    bool found = false;
    for (size_t i = 0; i < LENGTH_OF(ENDING_IMPORTS); i++)
        found |= bytes_are(import->name, ENDING_IMPORTS[i]);
    return found && import->kind == WASM_FUNCTION;
}

static void watch_endings(const struct runtime_plan *plan)
{
    const struct wasm_module *module = plan->module;
    struct endings *endings = memory_new(1, sizeof *endings);
    *endings = (struct endings){plan->phase, module->imported[WASM_FUNCTION],
                                memory_new(module->functions.count, sizeof(bool))};
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        if (!is_ending(import))
            continue;
        endings->marked[import->index] = true;
        struct function_list callers = call_graph_callers(plan->graph, import->index);
        for (uint32_t k = 0; k < callers.count; k++)
            endings->marked[callers.items[k]] = true;
    }
    struct rewrite_visitor visitor = {
        .opcodes = {{[OP_CALL] = true, [OP_RETURN_CALL] = true}},
        .context = endings,
        .enter = enter_ending,
        .visit = visit_ending,
        .release = release_endings,
    };
    rewrite_visit(plan->rewrite, &visitor);
}

void plan_phase(struct runtime_plan *plan, uint32_t starter)
{
    plan->phase = rewrite_add_global(plan->rewrite, WASM_I32,
                                     starter == NO_INDEX ? PHASE_RUNNING : PHASE_STARTING);
    rewrite_export(plan->rewrite, "runtime.phase", WASM_GLOBAL, plan->phase);
    watch_endings(plan);
    if (starter == NO_INDEX)
        return;
    // The runtime may have ended within its starter.
    struct buffer *code = plan_wrap(plan, starter, NULL);
    emit_index(code, OP_GLOBAL_GET, plan->phase);
    emit_op(code, OP_I32_EQZ);
    emit_block(code, OP_IF, WASM_VOID);
    emit_i32(code, PHASE_RUNNING);
    emit_index(code, OP_GLOBAL_SET, plan->phase);
    emit_op(code, OP_END);
}

struct rewrite_function *plan_add_collect(const struct runtime_plan *plan, const char *signature)
{
    struct rewrite_function *collect =
        rewrite_add_function(plan->rewrite, rewrite_add_signature(plan->rewrite, signature));
    rewrite_export(plan->rewrite, "runtime.collect", WASM_FUNCTION, collect->index);
    return collect;
}

struct buffer *plan_wrap(const struct runtime_plan *plan, uint32_t function,
                         const struct buffer *before)
{
    uint32_t inner = 0;
    struct rewrite_function *wrapper = rewrite_wrap(plan->rewrite, function, &inner);
    if (before)
        buffer_append(&wrapper->code, before->data, before->size);
    emit_arguments(&wrapper->code, wrapper->param_count);
    emit_index(&wrapper->code, OP_CALL, inner);
    return &wrapper->code;
}
