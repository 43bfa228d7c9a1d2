// Tells the agent what an instance does to its tables. The agent sees for itself what JavaScript
// does to them, and passes each change on to the other instances that use the table.
#include "wasm/record/recorder.h"

static const struct wasm_table *table_of(const struct recorder *recorder, uint32_t table)
{
    return &recorder->module->tables.items[table];
}

static enum wasm_opcode op_to_f64(uint32_t type)
{
    return type == WASM_I64 ? OP_F64_CONVERT_I64_U : OP_F64_CONVERT_I32_U;
}

static void add_foreign_mark(struct recorder *recorder, uint32_t table)
{
    uint32_t first = rewrite_add_global(recorder->rewrite, WASM_I32, -1);
    struct rewrite_function *mark = add_helper(recorder, "i:", NULL);
    EMIT(&mark->code, {OP_I32_CONST, 1}, {OP_GLOBAL_SET, recorder->has_foreign});
    EMIT(&mark->code, {OP_LOCAL_GET, 0}, {OP_GLOBAL_GET, first}, {OP_I32_LT_U}, {OP_IF},
         {OP_LOCAL_GET, 0}, {OP_GLOBAL_SET, first}, {OP_END});
    export_numbered(recorder, "markForeign", table, WASM_FUNCTION, mark->index);
    recorder->tables[table].first_foreign = first;
}

static void emit_segment_written(const struct recorder *recorder, struct buffer *out,
                                 const struct wasm_element *element)
{
    EMIT(out, {OP_I32_CONST, element->table});
    buffer_append(out, element->offset.data, element->offset.size - 1);
    EMIT(out, {op_to_f64(wasm_address_type(&table_of(recorder, element->table)->limits))},
         {OP_I32_CONST, element->count}, {OP_F64_CONVERT_I32_U}, {OP_I32_CONST, false},
         {OP_CALL, recorder->table_written});
}

void record_tables(struct recorder *recorder, const struct duties *duties)
{
    const struct wasm_module *module = recorder->module;
    uint32_t found = rewrite_add_hook(recorder->rewrite, "tableFound", "ii:");
    recorder->table_written = rewrite_add_hook(recorder->rewrite, "tableWritten", "iFFi:");
    recorder->table_full = rewrite_add_hook(recorder->rewrite, "tableFull", "iF:");
    recorder->tables = arena_new(&recorder->arena, module->tables.count, sizeof *recorder->tables);
    for (uint32_t i = 0; i < module->tables.count; i++) {
        recorder->tables[i].is_shared = host_can_reach(module, WASM_TABLE, i);
        export_numbered(recorder, "table", i, WASM_TABLE, i);
        if (holds_functions(module, table_of(recorder, i)->type))
            add_foreign_mark(recorder, i);
        EMIT(duties->prepare, {OP_I32_CONST, i}, {OP_I32_CONST, i < module->imported[WASM_TABLE]},
             {OP_CALL, found});
    }
    for (size_t i = 0; i < module->elements.count; i++) {
        const struct wasm_element *element = &module->elements.items[i];
        if (element->mode == SEGMENT_ACTIVE && element->table < module->imported[WASM_TABLE])
            emit_segment_written(recorder, duties->prepare, element);
    }
}

// Opens an `if` that is taken when a change to the table may matter to the agent.
static void emit_if_watched(const struct recorder *recorder, struct buffer *out, uint32_t table)
{
    if (recorder->tables[table].is_shared)
        EMIT(out, {OP_I32_CONST, true}, {OP_IF});
    else
        EMIT(out, {OP_GLOBAL_GET, recorder->has_foreign}, {OP_IF});
}

void visit_table_write(struct recorder *recorder, struct rewrite_site *site)
{
    enum { SLOT, SOURCE, COUNT };
    const struct wasm_instruction *instruction = site->instruction;
    enum wasm_opcode opcode = instruction->opcode;
    uint32_t index = opcode == OP_TABLE_INIT ? instruction->second : instruction->index;
    const struct wasm_table *table = table_of(recorder, index);
    uint32_t address_type = wasm_address_type(&table->limits);
    struct operands operands = {opcode == OP_TABLE_SET ? 2 : 3,
                                {address_type, table->type, address_type}};
    uint32_t *types = operands.types;
    const uint32_t *locals = operands.locals;
    if (opcode == OP_TABLE_INIT) {
        types[SOURCE] = types[COUNT] = WASM_I32;
    } else if (opcode == OP_TABLE_COPY) {
        types[SOURCE] = wasm_address_type(&table_of(recorder, instruction->second)->limits);
        types[COUNT] = types[SOURCE] == WASM_I32 ? WASM_I32 : address_type;
    }
    take_operands(site, &operands);
    restore_operands(site, &operands);

    emit_if_watched(recorder, site->after, index);
    EMIT(site->after, {OP_I32_CONST, index}, {OP_LOCAL_GET, locals[SLOT]},
         {op_to_f64(address_type)});
    if (opcode == OP_TABLE_SET)
        EMIT(site->after, {OP_I32_CONST, 1}, {OP_F64_CONVERT_I32_U});
    else
        EMIT(site->after, {OP_LOCAL_GET, locals[COUNT]}, {op_to_f64(types[COUNT])});
    EMIT(site->after, {OP_I32_CONST, false}, {OP_CALL, recorder->table_written}, {OP_END});
}

void visit_table_grow(struct recorder *recorder, struct rewrite_site *site)
{
    uint32_t table = site->instruction->index;
    uint32_t type = wasm_address_type(&table_of(recorder, table)->limits);
    uint32_t asked = rewrite_scratch(site, type, 0);
    uint32_t result = rewrite_scratch(site, type, 1);
    enum wasm_opcode convert = op_to_f64(type);
    struct buffer *out = site->after;
    EMIT(site->before, {OP_LOCAL_TEE, asked});
    EMIT(out, {OP_LOCAL_TEE, result});
    emit_integer(out, type, -1);
    EMIT(out, {type == WASM_I64 ? OP_I64_EQ : OP_I32_EQ}, {OP_IF});
    EMIT(out, {OP_I32_CONST, table}, {OP_TABLE_SIZE, table}, {convert}, {OP_LOCAL_GET, asked},
         {convert}, {OP_F64_ADD}, {OP_CALL, recorder->table_full}, {OP_ELSE});
    EMIT(out, {OP_I32_CONST, table}, {OP_LOCAL_GET, result}, {convert}, {OP_LOCAL_GET, asked},
         {convert}, {OP_I32_CONST, true}, {OP_CALL, recorder->table_written}, {OP_END});
    EMIT(out, {OP_LOCAL_GET, result});
}
