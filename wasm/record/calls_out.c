// Logs the calls that an instance makes to its host: to imports, and to functions from elsewhere
// that it finds in a table or is handed.
#include "wasm/record/recorder.h"

static const struct wasm_type *tag_type(const struct recorder *recorder, uint32_t tag)
{
    return &recorder->module->types.items[recorder->module->tags.items[tag]];
}

static uint32_t add_block_type(struct recorder *recorder, const uint32_t *results, uint32_t count)
{
    struct wasm_type type = {WASM_FORM_FUNCTION, .result_count = count, .results = results};
    return rewrite_add_type(recorder->rewrite, &type);
}

static void emit_resume(const struct recorder *recorder, struct log_entry *entry)
{
    log_end(entry);
    emit_depth_change(recorder, entry->out, OP_I32_SUB);
    EMIT(entry->out, {OP_CALL, recorder->sync_sizes});
}

// With the payload on the stack. `tag` is NO_INDEX for an exception with none of the module's tags.
static void emit_log_throw(const struct recorder *recorder, struct rewrite_function *function,
                           uint32_t tag)
{
    struct wasm_type type = tag == NO_INDEX ? (struct wasm_type){0} : *tag_type(recorder, tag);
    uint32_t payload = emit_take_values(function, type.params, type.param_count);
    struct log_entry entry = log_begin(recorder, &function->code, LOG_THROW);
    log_word(&entry, (struct op){OP_I32_CONST, tag == NO_INDEX ? (uint64_t)LOG_UNKNOWN_TAG : tag});
    log_locals(&entry, payload, type.params, type.param_count);
    emit_resume(recorder, &entry);
}

// An exnref shows its tag only by being caught, so this throws it at each tag in turn.
static uint32_t add_log_exception(struct recorder *recorder)
{
    static const uint32_t EXNREF = WASM_EXNREF;
    struct wasm_type signature = {WASM_FORM_FUNCTION, 1, 1, &EXNREF, &EXNREF};
    struct rewrite_function *function =
        rewrite_add_function(recorder->rewrite, rewrite_add_type(recorder->rewrite, &signature));
    struct buffer *out = &function->code;
    for (uint32_t tag = 0; tag < recorder->module->tags.count; tag++) {
        const struct wasm_type *type = tag_type(recorder, tag);
        EMIT(out, {OP_BLOCK});
        emit_typed_block(out, OP_BLOCK, add_block_type(recorder, type->params, type->param_count));
        emit_try_table(out, (struct catch_clause[]){{CATCH_TAG, tag, 0}, {CATCH_ALL, 0, 1}}, 2);
        EMIT(out, {OP_LOCAL_GET, 0}, {OP_THROW_REF}, {OP_END}, {OP_UNREACHABLE}, {OP_END});
        emit_log_throw(recorder, function, tag);
        EMIT(out, {OP_LOCAL_GET, 0}, {OP_RETURN}, {OP_END});
    }
    emit_log_throw(recorder, function, NO_INDEX);
    EMIT(out, {OP_LOCAL_GET, 0});
    return function->index;
}

static void emit_plain_call(struct rewrite_function *function, struct op call)
{
    emit_arguments(&function->code, function->param_count);
    EMIT(&function->code, call);
}

// Only an instance that can catch needs an exception logged as it arrives. In any other, it goes
// straight on to the agent's guard. Engines refuse a module that mixes the two kinds of handler.
static void emit_watched_call(struct recorder *recorder, struct rewrite_function *function,
                              const struct wasm_type *type, struct op call)
{
    struct buffer *out = &function->code;
    if (recorder->handler == OP_TRY_TABLE) {
        emit_typed_block(out, OP_BLOCK,
                         add_block_type(recorder, type->results, type->result_count));
        EMIT(out, {OP_BLOCK, WASM_EXNREF});
        emit_try_table(out, &(struct catch_clause){CATCH_ALL_REF}, 1);
        emit_plain_call(function, call);
        EMIT(out, {OP_BR, 2}, {OP_END}, {OP_UNREACHABLE}, {OP_END},
             {OP_CALL, recorder->log_exception}, {OP_THROW_REF}, {OP_END});
    } else if (recorder->handler == OP_TRY) {
        emit_typed_block(out, OP_TRY, add_block_type(recorder, type->results, type->result_count));
        emit_plain_call(function, call);
        for (uint32_t tag = 0; tag < recorder->module->tags.count; tag++) {
            EMIT(out, {OP_CATCH, tag});
            emit_log_throw(recorder, function, tag);
            EMIT(out, {OP_RETHROW, 0});
        }
        EMIT(out, {OP_CATCH_ALL});
        emit_log_throw(recorder, function, NO_INDEX);
        EMIT(out, {OP_RETHROW, 0}, {OP_END});
    } else {
        emit_plain_call(function, call);
    }
}

// Finishes `entry`, which has named the callee, makes the call and logs how it ended.
static void emit_call_out(struct recorder *recorder, struct rewrite_function *function,
                          struct log_entry entry, const struct wasm_type *type, struct op call)
{
    struct buffer *out = &function->code;
    log_locals(&entry, 0, type->params, type->param_count);
    log_end(&entry);
    emit_depth_change(recorder, out, OP_I32_ADD);
    uint32_t depth = rewrite_add_local(function, WASM_I32);
    EMIT(out, {OP_GLOBAL_GET, recorder->depth}, {OP_LOCAL_SET, depth});
    emit_watched_call(recorder, function, type, call);
    EMIT(out, {OP_GLOBAL_GET, recorder->depth}, {OP_LOCAL_GET, depth}, {OP_I32_NE}, {OP_IF},
         {OP_CALL, recorder->out_of_turn}, {OP_END});
    uint32_t results = emit_take_values(function, type->results, type->result_count);
    entry = log_begin(recorder, out, LOG_RETURN);
    log_locals(&entry, results, type->results, type->result_count);
    emit_resume(recorder, &entry);
    for (uint32_t i = 0; i < type->result_count; i++)
        EMIT(out, {OP_LOCAL_GET, results + i});
}

static void wrap_import(struct recorder *recorder, uint32_t import)
{
    struct rewrite *rewrite = recorder->rewrite;
    struct op call = {OP_CALL, rewrite_target(rewrite, import, REWRITE_CALLS)};
    struct rewrite_function *wrapper =
        rewrite_add_function(rewrite, recorder->module->functions.items[import].type);

    // Either the host has found the wrapper in a table, or the instance is not recorded.
    emit_if_in_host(recorder, &wrapper->code);
    emit_plain_call(wrapper, call);
    EMIT(&wrapper->code, {OP_CALL, recorder->sync_sizes}, {OP_RETURN}, {OP_END});

    struct log_entry entry = log_begin(recorder, &wrapper->code, LOG_IMPORT);
    log_word(&entry, (struct op){OP_I32_CONST, import});
    emit_call_out(recorder, wrapper, entry, wasm_function_type(recorder->module, import), call);
    rewrite_redirect(rewrite, import, wrapper->index, REWRITE_CALLS | REWRITE_REFERENCES);
}

void record_calls_out(struct recorder *recorder)
{
    recorder->out_of_turn = rewrite_add_hook(recorder->rewrite, "outOfTurn", ":");
    if (recorder->handler == OP_TRY_TABLE)
        recorder->log_exception = add_log_exception(recorder);
    for (uint32_t i = 0; i < recorder->module->imported[WASM_FUNCTION]; i++)
        wrap_import(recorder, i);
}

// What a call_indirect or call_ref calls.
struct callee {
    uint32_t type;
    uint32_t table;        // NO_INDEX for a reference
    uint32_t operand_type; // of the slot or the reference
};

static void emit_code_of(const struct recorder *recorder, struct buffer *out,
                         const struct callee *callee, uint32_t operand)
{
    EMIT(out, {OP_LOCAL_GET, operand},
         {callee->table == NO_INDEX ? OP_NOP : OP_TABLE_GET, callee->table},
         {OP_CALL, recorder->function_code});
}

// A function that takes the operands of the call.
static uint32_t foreign_caller(struct recorder *recorder, const struct callee *callee)
{
    uint64_t key = (uint64_t)callee->table << 32 | callee->type;
    uint32_t known = map_get(&recorder->foreign_callers, key);
    if (known != NO_INDEX)
        return known;
    const struct wasm_type *type = &recorder->module->types.items[callee->type];
    struct rewrite_function *function = add_with_parameter(recorder, type, callee->operand_type);
    uint32_t code = rewrite_add_local(function, WASM_I32);
    emit_code_of(recorder, &function->code, callee, type->param_count);
    EMIT(&function->code, {OP_LOCAL_SET, code});
    struct log_entry entry = log_begin(recorder, &function->code, LOG_FOREIGN);
    log_word(&entry, (struct op){OP_LOCAL_GET, code});
    log_word(&entry, (struct op){OP_I32_CONST, callee->type});
    enum wasm_opcode call = callee->table == NO_INDEX ? OP_CALL_REF : OP_CALL_INDIRECT;
    emit_call_out(recorder, function, entry, type, (struct op){call, callee->type, callee->table});
    map_set(&recorder->foreign_callers, key, function->index);
    return function->index;
}

void visit_indirect_call(struct recorder *recorder, struct rewrite_site *site)
{
    const struct wasm_instruction *instruction = site->instruction;
    enum wasm_opcode opcode = instruction->opcode;
    bool is_tail = opcode == OP_RETURN_CALL_INDIRECT || opcode == OP_RETURN_CALL_REF;
    struct callee callee = {instruction->index, NO_INDEX,
                            wasm_reference_type(instruction->index, true)};
    if (opcode == OP_CALL_INDIRECT || opcode == OP_RETURN_CALL_INDIRECT) {
        callee.table = instruction->second;
        callee.operand_type =
            wasm_address_type(&recorder->module->tables.items[callee.table].limits);
    }
    uint32_t operand = rewrite_scratch(site, callee.operand_type, 0);
    struct buffer *out = site->before;
    if (callee.table == NO_INDEX)
        EMIT(out, {OP_LOCAL_SET, operand}, {OP_GLOBAL_GET, recorder->has_foreign});
    else
        EMIT(out, {OP_LOCAL_TEE, operand},
             {callee.operand_type == WASM_I64 ? OP_I32_WRAP_I64 : OP_NOP},
             {OP_GLOBAL_GET, recorder->tables[callee.table].first_foreign}, {OP_I32_GE_U});
    EMIT(out, {OP_IF, WASM_I32});
    emit_code_of(recorder, out, &callee, operand);
    EMIT(out, {OP_I32_CONST, 0}, {OP_I32_LT_S}, {OP_ELSE}, {OP_I32_CONST, false}, {OP_END});
    emit_typed_block(out, OP_IF, callee.type);
    EMIT(out, {OP_LOCAL_GET, operand},
         {is_tail ? OP_RETURN_CALL : OP_CALL, foreign_caller(recorder, &callee)}, {OP_ELSE},
         {OP_LOCAL_GET, operand});
    EMIT(site->after, {OP_END}, {is_tail ? OP_UNREACHABLE : OP_NOP});
}
