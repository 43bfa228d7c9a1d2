// The code of each operation of a script.
#include "replay/build/driver.h"
#include "wasm/record/digest.h"

enum { PAGE_BITS = 16 };

static const struct types NO_TYPES;

static void write_call(struct driver *driver, struct body *body, uint32_t function)
{
    const struct wasm_type *type = wasm_function_type(driver->module, function);
    struct buffer *out = &body->code;
    driver_emit_check(driver, out, LOG_ENTER, 0, NO_TYPES);
    driver_emit_reads(driver, out, params_of(type));
    EMIT(out, {OP_CALL, driver_app_function(driver, function)});
    for (uint32_t i = 0; i < type->result_count; i++)
        body_add_local(body, type->results[i]);
    for (uint32_t i = type->result_count; i-- > 0;)
        EMIT(out, {OP_LOCAL_SET, i});
    driver_emit_check(driver, out, LOG_LEAVE, 0, results_of(type));
}

// Engines refuse a module that mixes the two kinds of handler, and more of them know the older.
static void write_call_and_catch(struct driver *driver, struct body *body, uint32_t function)
{
    bool has_try_table = driver->features & 1u << FEATURE_EXCEPTIONS;
    struct buffer *out = &body->code;
    EMIT(out, {has_try_table ? OP_BLOCK : OP_TRY});
    if (has_try_table)
        emit_try_table(out, &(struct catch_clause){CATCH_ALL}, 1);
    write_call(driver, body, function);
    EMIT(out, {OP_RETURN}, {has_try_table ? OP_END : OP_CATCH_ALL}, {OP_END});
    driver_emit_check(driver, out, LOG_THREW, 0, NO_TYPES);
}

static void write_throw(struct driver *driver, struct body *body, uint32_t tag)
{
    const struct wasm_module *module = driver->module;
    if (tag == NO_INDEX) {
        struct buffer *entry = driver_entry(driver, SECTION_TAG);
        buffer_byte(entry, 0);
        buffer_uleb(entry, driver->void_type);
        tag = driver->counts[WASM_TAG]++;
    } else {
        driver_emit_reads(driver, &body->code,
                          params_of(&module->types.items[module->tags.items[tag]]));
    }
    EMIT(&body->code, {OP_THROW, tag});
}

static void emit_advance(struct buffer *out, uint32_t local, struct op by)
{
    EMIT(out, {OP_LOCAL_GET, local}, by, {OP_I64_ADD}, {OP_LOCAL_SET, local});
}

static void write_spans(struct driver *driver, struct body *body, uint32_t memory)
{
    enum wasm_opcode narrow = op_narrow(&driver->module->memories.items[memory]);
    uint32_t address = body_add_local(body, WASM_I64);
    uint32_t size = body_add_local(body, WASM_I64);
    struct buffer *out = &body->code;
    EMIT(out, {OP_LOOP}, {OP_CALL, driver->read_number}, {OP_LOCAL_TEE, size}, {OP_I64_EQZ},
         {OP_BR_IF, 1});
    emit_advance(out, address, (struct op){OP_CALL, driver->read_number});
    EMIT(out, {OP_LOCAL_GET, size}, {OP_I64_CONST, SCRIPT_SHORT_SPAN}, {OP_I64_GT_U}, {OP_IF});
    EMIT(out, {OP_LOCAL_GET, address}, {narrow}, {OP_GLOBAL_GET, driver->blob_position},
         {OP_LOCAL_GET, size}, {OP_I32_WRAP_I64}, {OP_MEMORY_INIT, driver->first_data, memory});
    EMIT(out, {OP_GLOBAL_GET, driver->blob_position}, {OP_LOCAL_GET, size}, {OP_I32_WRAP_I64},
         {OP_I32_ADD}, {OP_GLOBAL_SET, driver->blob_position});
    emit_advance(out, address, (struct op){OP_LOCAL_GET, size});
    EMIT(out, {OP_ELSE}, {OP_LOOP}, {OP_LOCAL_GET, address}, {narrow}, {OP_CALL, driver->read_byte},
         {OP_I64_STORE8, memory});
    emit_advance(out, address, (struct op){OP_I64_CONST, 1});
    emit_advance(out, size, (struct op){OP_I64_CONST, UINT64_MAX});
    EMIT(out, {OP_LOCAL_GET, size}, {OP_I64_EQZ}, {OP_I32_EQZ}, {OP_BR_IF, 0}, {OP_END}, {OP_END},
         {OP_BR, 0}, {OP_END});
}

static void write_clear(struct driver *driver, struct body *body, uint32_t memory)
{
    const struct wasm_limits *limits = &driver->module->memories.items[memory];
    EMIT(&body->code, {OP_I64_CONST, 0}, {op_narrow(limits)}, {OP_I32_CONST, 0},
         {OP_MEMORY_SIZE, memory}, {op_widen(limits)}, {OP_I64_CONST, PAGE_BITS}, {OP_I64_SHL},
         {op_narrow(limits)}, {OP_MEMORY_FILL, memory});
}

// `size` and `grow` are the instructions of a memory or of a table.
static void emit_growth(struct driver *driver, struct buffer *out, const struct wasm_limits *limits,
                        struct op size, struct op grow)
{
    EMIT(out, {OP_CALL, driver->read_number}, size, {op_widen(limits)}, {OP_I64_SUB},
         {op_narrow(limits)}, grow);
    emit_integer(out, wasm_address_type(limits), -1);
    EMIT(out, {limits->is_64 ? OP_I64_EQ : OP_I32_EQ}, {OP_IF}, {OP_UNREACHABLE}, {OP_END});
}

static void write_grow_memory(struct driver *driver, struct body *body, uint32_t memory)
{
    emit_growth(driver, &body->code, &driver->module->memories.items[memory],
                (struct op){OP_MEMORY_SIZE, memory}, (struct op){OP_MEMORY_GROW, memory});
}

static void write_grow_table(struct driver *driver, struct body *body, uint32_t index)
{
    const struct wasm_table *table = &driver->module->tables.items[index];
    if (driver->tables_are_full_size) {
        EMIT(&body->code, {OP_CALL, driver->read_number}, {OP_DROP});
        return;
    }
    // The script goes on to set the new slots, so any value will do.
    if (wasm_has_default(table->type))
        emit_zero(&body->code, table->type);
    else
        EMIT(&body->code, {OP_I64_CONST, 0}, {op_narrow(&table->limits)}, {OP_TABLE_GET, index});
    emit_growth(driver, &body->code, &table->limits, (struct op){OP_TABLE_SIZE, index},
                (struct op){OP_TABLE_GROW, index});
}

static void write_set_global(struct driver *driver, struct body *body, uint32_t global)
{
    driver_emit_reads(driver, &body->code,
                      (struct types){&driver->module->globals.items[global].type, 1});
    EMIT(&body->code, {OP_GLOBAL_SET, global});
}

static void write_set_table(struct driver *driver, struct body *body, uint32_t index)
{
    const struct wasm_table *table = &driver->module->tables.items[index];
    uint32_t slot = body_add_local(body, WASM_I64);
    uint32_t end = body_add_local(body, WASM_I64);
    struct buffer *out = &body->code;
    EMIT(out, {OP_CALL, driver->read_number}, {OP_LOCAL_TEE, slot}, {OP_CALL, driver->read_number},
         {OP_I64_ADD}, {OP_LOCAL_SET, end});
    EMIT(out, {OP_LOOP}, {OP_LOCAL_GET, slot}, {OP_LOCAL_GET, end}, {OP_I64_EQ}, {OP_BR_IF, 1},
         {OP_LOCAL_GET, slot}, {op_narrow(&table->limits)});
    if (table->type == WASM_FUNCREF) {
        EMIT(out, {OP_CALL, driver->read_number}, {OP_I32_WRAP_I64}, {OP_I32_CONST, 1},
             {OP_TABLE_INIT, driver->first_element, index});
    } else {
        driver_emit_reads(driver, out, (struct types){&table->type, 1});
        EMIT(out, {OP_TABLE_SET, index});
    }
    emit_advance(out, slot, (struct op){OP_I64_CONST, 1});
    EMIT(out, {OP_BR, 0}, {OP_END});
}

static void write_check_digest(struct driver *driver, struct body *body, uint32_t unused)
{
    const struct wasm_module *module = driver->module;
    struct buffer *out = &body->code;
    (void)unused;
    driver_emit_check(driver, out, LOG_DIGEST, 0, NO_TYPES);
    EMIT(out, {OP_I64_CONST, 0});
    for (uint32_t i = 0; i < module->memories.count; i++) {
        struct body *digest = driver_add_helper(driver, "I:I");
        for (int local = 0; local < DIGEST_LOCALS; local++)
            body_add_local(digest, WASM_I64);
        EMIT(&digest->code, {OP_MEMORY_SIZE, i});
        emit_memory_digest(&digest->code, i, 0, &module->memories.items[i]);
        EMIT(out, {OP_CALL, digest->index});
    }
    for (uint32_t i = 0; i < module->globals.count; i++)
        if (digest_covers(&module->globals.items[i]))
            emit_global_digest(out, i, module->globals.items[i].type);
    EMIT(out, {OP_CALL, driver->expect});
}

uint32_t driver_add_operation(struct driver *driver, struct operation operation)
{
    static void (*const WRITERS[])(struct driver *, struct body *, uint32_t index) = {
        [DO_CALL] = write_call,
        [DO_CALL_AND_CATCH] = write_call_and_catch,
        [DO_THROW] = write_throw,
        [DO_WRITE] = write_spans,
        [DO_CLEAR_MEMORY] = write_clear,
        [DO_GROW_MEMORY] = write_grow_memory,
        [DO_SET_GLOBAL] = write_set_global,
        [DO_SET_TABLE] = write_set_table,
        [DO_GROW_TABLE] = write_grow_table,
        [DO_CHECK_DIGEST] = write_check_digest,
    };
    struct body *body = driver_add_helper(driver, ":");
    if (operation.kind == DO_TRAP)
        EMIT(&body->code, {OP_UNREACHABLE});
    else
        WRITERS[operation.kind](driver, body, operation.index);
    return body->index;
}
