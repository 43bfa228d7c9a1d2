// What every part of the driver adds to the module with: entries, functions, globals and checks.
#include "replay/build/driver.h"

struct buffer *driver_entry(struct driver *driver, enum wasm_section_id id)
{
    driver->added[id].count++;
    return &driver->added[id].entries;
}

void driver_export(struct driver *driver, const char *prefix, struct bytes name,
                   enum wasm_kind kind, uint32_t index)
{
    struct buffer *entry = driver_entry(driver, SECTION_EXPORT);
    buffer_uleb(entry, strlen(prefix) + name.size);
    buffer_text(entry, prefix);
    buffer_append(entry, name.data, name.size);
    buffer_byte(entry, (uint8_t)kind);
    buffer_uleb(entry, index);
}

struct body *driver_add_body(struct driver *driver, uint32_t index, uint32_t type,
                             uint32_t param_count)
{
    struct body *body = arena_new(&driver->arena, 1, sizeof *body);
    *body = (struct body){index, type, param_count};
    vec_push(&driver->bodies, body);
    return body;
}

uint32_t driver_add_signature(struct driver *driver, const char *signature)
{
    uint32_t values[2];
    uint32_t count = 0;
    for (const char *letter = signature; *letter; letter++)
        if (*letter != ':')
            values[count++] = wasm_type_of_letter(*letter, 0);
    uint32_t params = (uint32_t)strcspn(signature, ":");
    emit_function_type(
        driver_entry(driver, SECTION_TYPE),
        &(struct wasm_type){WASM_FORM_FUNCTION, params, count - params, values, values + params});
    return (uint32_t)driver->module->types.count + driver->added[SECTION_TYPE].count - 1;
}

struct body *driver_add_helper(struct driver *driver, const char *signature)
{
    uint32_t type =
        string_equal(signature, ":") ? driver->void_type : driver_add_signature(driver, signature);
    return driver_add_body(driver, driver->counts[WASM_FUNCTION]++, type,
                           (uint32_t)strcspn(signature, ":"));
}

struct body *driver_add_function(struct driver *driver, uint32_t type)
{
    return driver_add_body(driver, driver->counts[WASM_FUNCTION]++, type,
                           driver->module->types.items[type].param_count);
}

uint32_t driver_add_global(struct driver *driver, uint32_t type, int64_t initial)
{
    struct buffer *entry = driver_entry(driver, SECTION_GLOBAL);
    emit_value_type(entry, type);
    buffer_byte(entry, true);
    emit_integer(entry, type, initial);
    emit_op(entry, OP_END);
    return driver->counts[WASM_GLOBAL]++;
}

uint32_t body_add_local(struct body *body, uint32_t type)
{
    vec_push(&body->locals, type);
    return body->param_count + (uint32_t)body->locals.count - 1;
}

void emit_switch(struct buffer *out, uint32_t local, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        EMIT(out, {OP_BLOCK});
    EMIT(out, {OP_LOCAL_GET, local}, {OP_BR_TABLE, count - 1});
    for (uint32_t i = 0; i < count; i++)
        buffer_uleb(out, i);
}

static void emit_checkpoint(const struct driver *driver, struct buffer *out, int64_t code,
                            uint32_t first, struct types types)
{
    EMIT(out, {OP_I64_CONST, (uint64_t)code}, {OP_CALL, driver->checkpoint});
    for (uint32_t i = 0; i < types.count; i++) {
        if (wasm_is_reference(types.items[i]))
            continue;
        for (unsigned half = 0; half < value_halves(types.items[i]); half++) {
            emit_bits_of(out, (struct op){OP_LOCAL_GET, first + i}, types.items[i], half);
            EMIT(out, {OP_CALL, driver->expect});
        }
    }
}

void driver_emit_check(const struct driver *driver, struct buffer *out, int64_t code,
                       uint32_t first, struct types types)
{
    const struct host_script *script = driver->script;
    if (script->is_checked)
        emit_checkpoint(driver, out, code, first, types);
    for (uint32_t i = 0; i < types.count && script->object_slots > 0; i++) {
        if (!replay_looks_inside(script->replay, types.items[i]))
            continue;
        EMIT(out, {OP_CALL, driver->read_number}, {OP_I32_WRAP_I64}, {OP_LOCAL_GET, first + i},
             {holds_externrefs(driver->module, types.items[i]) ? OP_ANY_CONVERT_EXTERN : OP_NOP},
             {OP_TABLE_SET, driver->object_table});
    }
}
