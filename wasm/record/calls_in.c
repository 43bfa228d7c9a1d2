// Logs the calls that the host makes to an instance, and no others: the call-stack reduction.
//
// Each function that can leave the instance looks at who called it. A call from the host goes out
// to the agent's guard and in again, since only JavaScript can see a trap. Arguments and results
// wait in globals meanwhile, where no bit of them is lost. No call can be suspended across
// JavaScript, so where one may be, the guard declines and the gate makes the call itself.
#include "wasm/record/recorder.h"

struct gates {
    struct recorder *recorder;
    uint32_t guard;
    uint32_t functions;     // a table: each function that can leave the instance, at its index
    struct map by_type;     // the function that takes the arguments, and the callee's index
    VEC(uint32_t) invokers; // what the guard calls for each type
};

static uint32_t nullable(uint32_t type)
{
    return wasm_has_default(type) ? type : wasm_reference_type(wasm_heap_type(type), true);
}

// Copies locals to new globals, and gives the first of those.
static uint32_t emit_park(struct rewrite *rewrite, struct buffer *out, uint32_t first_local,
                          const uint32_t *types, uint32_t count)
{
    uint32_t global = 0;
    for (uint32_t i = 0; i < count; i++) {
        global = rewrite_add_global(rewrite, nullable(types[i]), 0);
        EMIT(out, {OP_LOCAL_GET, first_local + i}, {OP_GLOBAL_SET, global});
    }
    return global + 1 - count;
}

// Pushes those globals. A reference is cleared, so that it keeps nothing alive.
static void emit_unpark(struct buffer *out, uint32_t first, const uint32_t *types, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        EMIT(out, {OP_GLOBAL_GET, first + i},
             {wasm_has_default(types[i]) ? OP_NOP : OP_REF_AS_NON_NULL});
        if (wasm_is_reference(types[i])) {
            emit_zero(out, nullable(types[i]));
            EMIT(out, {OP_GLOBAL_SET, first + i});
        }
    }
}

// Gives the first of the globals in which the invoker leaves the results.
static uint32_t add_invoker(struct gates *gates, uint32_t type_index, uint32_t parked)
{
    enum { CALLEE };
    struct recorder *recorder = gates->recorder;
    const struct wasm_type *type = &recorder->module->types.items[type_index];
    struct rewrite_function *invoker = add_helper(recorder, "i:", NULL);
    struct buffer *out = &invoker->code;
    vec_push(&gates->invokers, invoker->index);

    emit_unpark(out, parked, type->params, type->param_count);
    uint32_t arguments = emit_take_values(invoker, type->params, type->param_count);
    struct log_entry entry = log_begin(recorder, out, LOG_ENTER);
    log_word(&entry, (struct op){OP_LOCAL_GET, CALLEE});
    log_locals(&entry, arguments, type->params, type->param_count);
    log_end(&entry);
    emit_depth_change(recorder, out, OP_I32_ADD);
    EMIT(out, {OP_CALL, recorder->sync_sizes});

    for (uint32_t i = 0; i < type->param_count; i++)
        EMIT(out, {OP_LOCAL_GET, arguments + i});
    EMIT(out, {OP_LOCAL_GET, CALLEE}, {OP_CALL_INDIRECT, type_index, gates->functions});
    uint32_t results = emit_take_values(invoker, type->results, type->result_count);
    entry = log_begin(recorder, out, LOG_LEAVE);
    log_locals(&entry, results, type->results, type->result_count);
    log_end(&entry);
    emit_depth_change(recorder, out, OP_I32_SUB);
    return emit_park(recorder->rewrite, out, results, type->results, type->result_count);
}

static uint32_t gate_for(struct gates *gates, uint32_t type_index)
{
    uint32_t known = map_get(&gates->by_type, type_index);
    if (known != NO_INDEX)
        return known;
    struct recorder *recorder = gates->recorder;
    const struct wasm_type *type = &recorder->module->types.items[type_index];
    struct rewrite_function *gate = add_with_parameter(recorder, type, WASM_I32);
    struct buffer *out = &gate->code;
    uint32_t arguments = emit_park(recorder->rewrite, out, 0, type->params, type->param_count);
    EMIT(out, {OP_I32_CONST, gates->invokers.count}, {OP_LOCAL_GET, type->param_count},
         {OP_GLOBAL_GET, recorder->depth}, {OP_CALL, gates->guard});
    uint32_t results = add_invoker(gates, type_index, arguments);
    EMIT(out, {OP_IF}, {OP_LOCAL_GET, type->param_count}, {OP_CALL, vec_last(&gates->invokers)},
         {OP_END});
    emit_unpark(out, results, type->results, type->result_count);
    map_set(&gates->by_type, type_index, gate->index);
    return gate->index;
}

static void mark_referenced(const struct wasm_module *module, struct bytes expressions, bool *marks)
{
    while (expressions.size > 0) {
        struct wasm_code code = wasm_code_of_expression(module, expressions);
        for (struct wasm_instruction instruction; wasm_next(&code, &instruction);)
            if (instruction.opcode == OP_REF_FUNC)
                marks[instruction.index] = true;
        expressions = cursor_bytes(&code.cursor, cursor_left(&code.cursor));
    }
}

// A body can take a reference only to a function that is named in one of these places.
static bool *find_leaving(struct recorder *recorder)
{
    const struct wasm_module *module = recorder->module;
    bool *can_leave = arena_new(&recorder->arena, module->functions.count, sizeof *can_leave);
    if (module->start != NO_INDEX)
        can_leave[module->start] = true;
    for (size_t i = 0; i < module->exports.count; i++)
        if (module->exports.items[i].kind == WASM_FUNCTION)
            can_leave[module->exports.items[i].index] = true;
    for (size_t i = 0; i < module->globals.count; i++)
        mark_referenced(module, module->globals.items[i].initial, can_leave);
    for (size_t i = 0; i < module->tables.count; i++)
        mark_referenced(module, module->tables.items[i].initial, can_leave);
    for (size_t i = 0; i < module->elements.count; i++) {
        const struct wasm_element *element = &module->elements.items[i];
        if (element->has_expressions)
            mark_referenced(module, element->items, can_leave);
        for (uint32_t j = 0; j < element->count && !element->has_expressions; j++)
            can_leave[element->functions[j]] = true;
    }
    return can_leave;
}

static void add_prologue(struct gates *gates, uint32_t function)
{
    const struct wasm_module *module = gates->recorder->module;
    uint32_t gate = gate_for(gates, module->functions.items[function].type);
    struct buffer *out = rewrite_prologue(gates->recorder->rewrite, function);
    emit_if_in_host(gates->recorder, out);
    EMIT(out, {OP_GLOBAL_GET, gates->recorder->step}, {OP_IF});
    emit_arguments(out, wasm_function_type(module, function)->param_count);
    EMIT(out, {OP_I32_CONST, function}, {OP_CALL, gate}, {OP_RETURN}, {OP_END});

    // An instance that is not recorded still uses its shadows.
    EMIT(out, {OP_CALL, gates->recorder->sync_sizes}, {OP_END});
}

static uint32_t add_function_table(struct rewrite *rewrite, size_t size)
{
    return rewrite_add_table(rewrite, WASM_FUNCREF, (struct wasm_limits){size, size, true});
}

void record_calls_in(struct recorder *recorder)
{
    struct rewrite *rewrite = recorder->rewrite;
    const struct wasm_module *module = recorder->module;
    uint32_t count = (uint32_t)module->functions.count;
    struct gates gates = {recorder, rewrite_add_hook(rewrite, "guard", "iii:i"),
                          add_function_table(rewrite, count)};
    struct rewrite_function *invoke = add_helper(recorder, "ii:", "invoke");
    bool *can_leave = find_leaving(recorder);
    uint32_t *functions = arena_new(&recorder->arena, count, sizeof *functions);
    for (uint32_t i = 0; i < count; i++) {
        // Any function of ours will do to fill a slot that is never used.
        functions[i] =
            can_leave[i] ? rewrite_target(rewrite, i, REWRITE_REFERENCES) : invoke->index;
        if (can_leave[i] && i >= module->imported[WASM_FUNCTION])
            add_prologue(&gates, i);
    }
    rewrite_fill_table(rewrite, gates.functions, functions, count);
    rewrite_export(rewrite, "functions", WASM_TABLE, gates.functions);

    uint32_t invokers = add_function_table(rewrite, gates.invokers.count);
    rewrite_fill_table(rewrite, invokers, gates.invokers.items, (uint32_t)gates.invokers.count);
    EMIT(&invoke->code, {OP_LOCAL_GET, 1}, {OP_LOCAL_GET, 0},
         {OP_CALL_INDIRECT, rewrite_add_signature(rewrite, "i:"), invokers});
    map_free(&gates.by_type);
    vec_free(&gates.invokers);
}
