// How the driver reads its script.
//
// A replay has no memory of its own, since that would take a feature that the app may lack. So the
// script is a passive segment, and each word of it passes through eight bytes of the app's memory,
// which are put back at once.
#include "replay/build/driver.h"

enum { WORD_SIZE = 8, WORDS_PER_FUNCTION = 1024, DATA_PASSIVE = 1 };

static size_t word_count(const struct driver *driver)
{
    return (driver->script->code.size + WORD_SIZE - 1) / WORD_SIZE;
}

static void add_data(struct driver *driver, struct bytes bytes, size_t padded_size)
{
    struct buffer *entry = driver_entry(driver, SECTION_DATA);
    buffer_byte(entry, DATA_PASSIVE);
    buffer_uleb(entry, padded_size);
    buffer_append(entry, bytes.data, bytes.size);
    buffer_fixed(entry, 0, padded_size - bytes.size);
}

static void write_word_from_data(struct driver *driver, struct body *word, uint32_t memory,
                                 bool is_64)
{
    struct op zero = {is_64 ? OP_I64_CONST : OP_I32_CONST, 0};
    uint32_t saved = body_add_local(word, WASM_I64);
    add_data(driver, buffer_bytes(&driver->script->code), word_count(driver) * WORD_SIZE);
    EMIT(&word->code, zero, {OP_I64_LOAD, memory}, {OP_LOCAL_SET, saved});
    EMIT(&word->code, zero, {OP_LOCAL_GET, 0}, {OP_I32_CONST, WORD_SIZE}, {OP_I32_MUL},
         {OP_I32_CONST, WORD_SIZE}, {OP_MEMORY_INIT, driver->first_data + 1, memory});
    EMIT(&word->code, zero, {OP_I64_LOAD, memory}, zero, {OP_LOCAL_GET, saved},
         {OP_I64_STORE, memory});
}

static uint32_t add_constants(struct driver *driver, struct cursor *script)
{
    struct body *body = driver_add_helper(driver, "i:I");
    size_t count = MIN_OF(WORDS_PER_FUNCTION, (cursor_left(script) + WORD_SIZE - 1) / WORD_SIZE);
    emit_switch(&body->code, 0, (uint32_t)count);
    for (size_t i = 0; i < count; i++)
        EMIT(&body->code, {OP_END},
             {OP_I64_CONST, cursor_fixed(script, MIN_OF(WORD_SIZE, cursor_left(script)))},
             {OP_RETURN});
    return body->index;
}

// For an app whose memory starts with no pages, the script is constants in code.
static void write_word_from_code(struct driver *driver, struct body *word)
{
    struct cursor script = cursor_of(buffer_bytes(&driver->script->code));
    uint32_t part = body_add_local(word, WASM_I32);
    EMIT(&word->code, {OP_LOCAL_GET, 0}, {OP_I32_CONST, WORDS_PER_FUNCTION}, {OP_I32_DIV_U},
         {OP_LOCAL_SET, part});
    emit_switch(&word->code, part,
                (uint32_t)((word_count(driver) + WORDS_PER_FUNCTION - 1) / WORDS_PER_FUNCTION));
    while (cursor_left(&script))
        EMIT(&word->code, {OP_END}, {OP_LOCAL_GET, 0}, {OP_I32_CONST, WORDS_PER_FUNCTION},
             {OP_I32_REM_U}, {OP_CALL, add_constants(driver, &script)}, {OP_RETURN});
}

// A function that gives the script's Nth word.
static uint32_t add_word(struct driver *driver)
{
    const struct replay *replay = driver->script->replay;
    struct body *word = driver_add_helper(driver, "i:I");
    uint32_t memory = 0;
    while (memory < replay->memories.count && replay->memories.items[memory].minimum == 0)
        memory++;
    if (replay->memories.count == 0) {
        emit_limits(driver_entry(driver, SECTION_MEMORY), &(struct wasm_limits){1, 1, true});
        write_word_from_data(driver, word, 0, false);
    } else if (memory < replay->memories.count) {
        write_word_from_data(driver, word, memory, replay->memories.items[memory].is_64);
    } else {
        write_word_from_code(driver, word);
    }
    return word->index;
}

static uint32_t add_read_byte(struct driver *driver)
{
    uint32_t word = add_word(driver);
    uint32_t position = driver_add_global(driver, WASM_I32, 0);
    uint32_t unread = driver_add_global(driver, WASM_I64, 0);
    struct body *body = driver_add_helper(driver, ":I");
    struct buffer *out = &body->code;
    EMIT(out, {OP_GLOBAL_GET, position}, {OP_I32_CONST, WORD_SIZE - 1}, {OP_I32_AND}, {OP_I32_EQZ},
         {OP_IF}, {OP_GLOBAL_GET, position}, {OP_I32_CONST, WORD_SIZE}, {OP_I32_DIV_U},
         {OP_CALL, word}, {OP_GLOBAL_SET, unread}, {OP_END});
    EMIT(out, {OP_GLOBAL_GET, position}, {OP_I32_CONST, 1}, {OP_I32_ADD},
         {OP_GLOBAL_SET, position});
    EMIT(out, {OP_GLOBAL_GET, unread}, {OP_I64_CONST, UINT8_MAX}, {OP_I64_AND});
    EMIT(out, {OP_GLOBAL_GET, unread}, {OP_I64_CONST, 8}, {OP_I64_SHR_U}, {OP_GLOBAL_SET, unread});
    return body->index;
}

static uint32_t add_read_number(struct driver *driver)
{
    struct body *body = driver_add_helper(driver, ":I");
    struct buffer *out = &body->code;
    uint32_t value = body_add_local(body, WASM_I64);
    uint32_t shift = body_add_local(body, WASM_I64);
    uint32_t byte = body_add_local(body, WASM_I64);
    EMIT(out, {OP_LOOP}, {OP_CALL, driver->read_byte}, {OP_LOCAL_TEE, byte}, {OP_I64_CONST, 0x7f},
         {OP_I64_AND}, {OP_LOCAL_GET, shift}, {OP_I64_SHL}, {OP_LOCAL_GET, value}, {OP_I64_OR},
         {OP_LOCAL_SET, value});
    EMIT(out, {OP_LOCAL_GET, shift}, {OP_I64_CONST, 7}, {OP_I64_ADD}, {OP_LOCAL_SET, shift});
    EMIT(out, {OP_LOCAL_GET, byte}, {OP_I64_CONST, 0x80}, {OP_I64_GE_U}, {OP_BR_IF, 0}, {OP_END});

    // The last bit that was read is the sign.
    EMIT(out, {OP_LOCAL_GET, value}, {OP_LOCAL_GET, shift}, {OP_I64_CONST, 64}, {OP_I64_GE_U},
         {OP_BR_IF, 0});
    EMIT(out, {OP_I64_CONST, 64}, {OP_LOCAL_GET, shift}, {OP_I64_SUB}, {OP_LOCAL_TEE, shift},
         {OP_I64_SHL}, {OP_LOCAL_GET, shift}, {OP_I64_SHR_S});
    return body->index;
}

// From a number of the script to an anyref. An i31 stands in for an object of JavaScript.
static uint32_t add_read_object(struct driver *driver)
{
    struct body *body = driver_add_helper(driver, "I:n");
    struct buffer *out = &body->code;
    uint32_t half = body_add_local(body, WASM_I32);
    EMIT(out, {OP_LOCAL_GET, 0}, {OP_I64_EQZ}, {OP_IF}, {OP_REF_NULL, WASM_ANYREF}, {OP_RETURN},
         {OP_END});
    EMIT(out, {OP_LOCAL_GET, 0}, {OP_I64_CONST, 1}, {OP_I64_SHR_U}, {OP_I32_WRAP_I64},
         {OP_LOCAL_SET, half});
    if (driver->script->object_slots > 0)
        EMIT(out, {OP_LOCAL_GET, 0}, {OP_I64_CONST, 1}, {OP_I64_AND}, {OP_I64_EQZ}, {OP_IF},
             {OP_LOCAL_GET, half}, {OP_TABLE_GET, driver->object_table}, {OP_RETURN}, {OP_END});
    EMIT(out, {OP_LOCAL_GET, half}, {OP_I32_CONST, 1}, {OP_I32_SUB}, {OP_REF_I31});
    return body->index;
}

void driver_add_reader(struct driver *driver)
{
    add_data(driver, buffer_bytes(&driver->script->blob), driver->script->blob.size);
    driver->blob_position = driver_add_global(driver, WASM_I32, 0);
    driver->read_byte = add_read_byte(driver);
    driver->read_number = add_read_number(driver);
    if (driver->script->has_open_objects)
        driver->read_object = add_read_object(driver);
}

static bool can_hold_object(const struct driver *driver, uint32_t type)
{
    return wasm_heap_type(type) == wasm_heap_type(WASM_EXTERNREF) &&
           driver->objects != STAND_IN_NULL;
}

static void emit_object(const struct driver *driver, struct buffer *out)
{
    if (driver->objects == STAND_IN_IMPORT)
        EMIT(out, {OP_GLOBAL_GET, driver->module->globals.count});
    else
        EMIT(out, {OP_I32_CONST, 0}, {OP_REF_I31}, {OP_EXTERN_CONVERT_ANY});
}

static void emit_read_reference(const struct driver *driver, struct buffer *out, uint32_t type)
{
    bool is_nullable = wasm_has_default(type);
    if (holds_functions(driver->module, type) && driver->script->passes_functions) {
        EMIT(out, {OP_I32_WRAP_I64}, {OP_TABLE_GET, driver->reference_table});
        if (type != WASM_FUNCREF)
            EMIT(out, {is_nullable ? OP_REF_CAST_NULL : OP_REF_CAST, type});
        return;
    }
    if (driver->script->has_open_objects && replay_looks_inside(driver->script->replay, type)) {
        EMIT(out, {OP_CALL, driver->read_object},
             {holds_externrefs(driver->module, type) ? OP_EXTERN_CONVERT_ANY : OP_NOP},
             {OP_REF_CAST_NULL, type});
    } else if (can_hold_object(driver, type)) {
        EMIT(out, {OP_I64_EQZ}, {OP_IF, WASM_EXTERNREF});
        emit_zero(out, WASM_EXTERNREF);
        EMIT(out, {OP_ELSE});
        emit_object(driver, out);
        EMIT(out, {OP_END});
    } else {
        EMIT(out, {OP_DROP});
        emit_zero(out, type);
    }
    EMIT(out, {is_nullable ? OP_NOP : OP_REF_AS_NON_NULL});
}

void driver_emit_reads(const struct driver *driver, struct buffer *out, struct types types)
{
    for (uint32_t i = 0; i < types.count; i++) {
        uint32_t type = types.items[i];
        EMIT(out, {OP_CALL, driver->read_number});
        if (wasm_is_reference(type))
            emit_read_reference(driver, out, type);
        else if (type == WASM_V128)
            EMIT(out, {OP_I64X2_SPLAT}, {OP_CALL, driver->read_number}, {OP_I64X2_REPLACE_LANE, 1});
        else
            emit_from_bits(out, type);
    }
}

void driver_emit_constant(const struct driver *driver, struct buffer *out, struct value value,
                          uint32_t type)
{
    if (type == WASM_I32 || type == WASM_I64) {
        emit_integer(out, type, value.low);
    } else if (!wasm_is_reference(type)) {
        emit_op(out, type == WASM_F32   ? OP_F32_CONST
                     : type == WASM_F64 ? OP_F64_CONST
                                        : OP_V128_CONST);
        buffer_fixed(out, (uint64_t)value.low, type == WASM_F32 ? 4 : 8);
        buffer_fixed(out, (uint64_t)value.high, type == WASM_V128 ? 8 : 0);
    } else if (value.low != 0 && holds_functions(driver->module, type)) {
        EMIT(out, {OP_REF_FUNC, driver->references[value.low]});
    } else if (value.low != 0 && replay_looks_inside(driver->script->replay, type)) {
        EMIT(out, {OP_I32_CONST, (uint64_t)value.low / 2 - 1}, {OP_REF_I31},
             {holds_externrefs(driver->module, type) ? OP_EXTERN_CONVERT_ANY : OP_NOP});
    } else if (value.low != 0 && can_hold_object(driver, type)) {
        emit_object(driver, out);
    } else {
        emit_zero(out, type);
    }
}
