// The encoder.
#include "wasm/emit.h"

enum { PADDED_SIZE = 5, ELEMENTS_ACTIVE = 2, ELEMENTS_DECLARED = 3 };

void emit_op(struct buffer *out, enum wasm_opcode opcode)
{
    uint8_t prefix = WASM_OPCODES[opcode].prefix;
    buffer_byte(out, prefix ? prefix : (uint8_t)opcode);
    if (prefix)
        buffer_uleb(out, opcode - WASM_OPCODE_BASE(prefix));
}

void emit_index(struct buffer *out, enum wasm_opcode opcode, uint32_t index)
{
    emit_op(out, opcode);
    buffer_uleb(out, index);
}

void emit_indices(struct buffer *out, enum wasm_opcode opcode, uint32_t first, uint32_t second)
{
    emit_index(out, opcode, first);
    buffer_uleb(out, second);
}

void emit_i32(struct buffer *out, int32_t value)
{
    emit_op(out, OP_I32_CONST);
    buffer_sleb(out, value);
}

void emit_i64(struct buffer *out, int64_t value)
{
    emit_op(out, OP_I64_CONST);
    buffer_sleb(out, value);
}

void emit_integer(struct buffer *out, uint32_t type, int64_t value)
{
    if (type == WASM_I64)
        emit_i64(out, value);
    else
        emit_i32(out, (int32_t)value);
}

void emit_heap_type(struct buffer *out, uint32_t heap_type)
{
    if (heap_type & WASM_HEAP_ABSTRACT) {
        buffer_byte(out, (uint8_t)heap_type);
    } else if (heap_type & WASM_HEAP_EXACT) {
        buffer_byte(out, WASM_EXACT_PREFIX);
        buffer_uleb(out, heap_type & ~(uint32_t)WASM_HEAP_EXACT);
    } else {
        buffer_sleb(out, heap_type);
    }
}

void emit_zero(struct buffer *out, uint32_t type)
{
    static const uint8_t ZEROS[16];
    if (wasm_is_reference(type)) {
        emit_op(out, OP_REF_NULL);
        emit_heap_type(out, wasm_heap_type(type));
    } else if (type == WASM_I32 || type == WASM_I64) {
        emit_integer(out, type, 0);
    } else {
        emit_op(out, type == WASM_F32   ? OP_F32_CONST
                     : type == WASM_F64 ? OP_F64_CONST
                                        : OP_V128_CONST);
        buffer_append(out, ZEROS, type == WASM_F32 ? 4 : type == WASM_F64 ? 8 : 16);
    }
}

void emit_access(struct buffer *out, enum wasm_opcode opcode, uint32_t memory, uint64_t offset)
{
    uint32_t align = (uint32_t)__builtin_ctz(WASM_OPCODES[opcode].access_size);
    if (memory == 0)
        emit_index(out, opcode, align);
    else
        emit_indices(out, opcode, align | WASM_ACCESS_HAS_MEMORY, memory);
    buffer_uleb(out, offset);
}

void emit_block(struct buffer *out, enum wasm_opcode opcode, uint32_t result)
{
    emit_op(out, opcode);
    emit_value_type(out, result);
}

void emit_typed_block(struct buffer *out, enum wasm_opcode opcode, uint32_t type)
{
    emit_op(out, opcode);
    buffer_sleb(out, type);
}

void emit_arguments(struct buffer *out, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        emit_index(out, OP_LOCAL_GET, i);
}

void emit_value_type(struct buffer *out, uint32_t type)
{
    uint8_t first = (uint8_t)type;
    buffer_byte(out, first);
    if (first == WASM_REF || first == WASM_REF_NULL)
        emit_heap_type(out, wasm_heap_type(type));
}

static void emit_value_types(struct buffer *out, const uint32_t *types, uint32_t count)
{
    buffer_uleb(out, count);
    for (uint32_t i = 0; i < count; i++)
        emit_value_type(out, types[i]);
}

void emit_function_type(struct buffer *out, const struct wasm_type *type)
{
    buffer_byte(out, WASM_FORM_FUNCTION);
    emit_value_types(out, type->params, type->param_count);
    emit_value_types(out, type->results, type->result_count);
}

void emit_limits(struct buffer *out, const struct wasm_limits *limits)
{
    buffer_byte(out, (uint8_t)(limits->has_maximum | limits->shared << 1 | limits->is_64 << 2));
    buffer_uleb(out, limits->minimum);
    if (limits->has_maximum)
        buffer_uleb(out, limits->maximum);
}

void emit_element_segment(struct buffer *out, uint32_t table, const uint32_t *functions,
                          uint32_t count)
{
    buffer_byte(out, table == NO_INDEX ? ELEMENTS_DECLARED : ELEMENTS_ACTIVE);
    if (table != NO_INDEX) {
        buffer_uleb(out, table);
        emit_i32(out, 0);
        emit_op(out, OP_END);
    }
    buffer_byte(out, WASM_FUNCTION);
    buffer_uleb(out, count);
    for (uint32_t i = 0; i < count; i++)
        buffer_uleb(out, functions[i]);
}

size_t emit_section_start(struct buffer *out, enum wasm_section_id id)
{
    buffer_byte(out, (uint8_t)id);
    buffer_fixed(out, 0, PADDED_SIZE);
    return out->size;
}

// The size is padded to five bytes, so that the payload never moves.
void emit_section_end(struct buffer *out, size_t start)
{
    size_t size = out->size - start;
    uint8_t *at = out->data + start - PADDED_SIZE;
    for (int i = 0; i < PADDED_SIZE; i++, size >>= 7)
        at[i] = (uint8_t)((size & 0x7f) | (i < PADDED_SIZE - 1 ? 0x80 : 0));
}
