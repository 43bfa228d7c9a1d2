// Emits a run of instructions that reads like a listing:
//
//     EMIT(out, {OP_LOCAL_GET, 0}, {OP_I32_LOAD, memory, 4}, {OP_IF}, {OP_CALL, f}, {OP_END});
//
// Immediates stand in the order of the text format. A block takes the type of its one result, if it
// has one, and a cast a reference type. OP_NOP emits nothing, so a table or a condition can leave
// an instruction out.
#pragma once

#include "wasm/emit.h"

struct op {
    enum wasm_opcode opcode;
    uint64_t first;
    uint64_t second;
};

void emit_ops(struct buffer *out, const struct op *ops, size_t count);

#define EMIT(out, ...)                                                                             \
    emit_ops(out, (const struct op[]){__VA_ARGS__},                                                \
             sizeof((const struct op[]){__VA_ARGS__}) / sizeof(struct op))

// Helpers count addresses, slots and sizes in i64. These convert to and from those of a memory or a
// table.
static inline enum wasm_opcode op_narrow(const struct wasm_limits *limits)
{
    return limits->is_64 ? OP_NOP : OP_I32_WRAP_I64;
}

static inline enum wasm_opcode op_widen(const struct wasm_limits *limits)
{
    return limits->is_64 ? OP_NOP : OP_I64_EXTEND_I32_U;
}

// From an i32, i64, f32 or f64 to its bits in an i64, and back.
void emit_to_bits(struct buffer *out, uint32_t type);
void emit_from_bits(struct buffer *out, uint32_t type);

// The bits of the value that `get` pushes, or of one half of it if it is a v128.
void emit_bits_of(struct buffer *out, struct op get, uint32_t type, unsigned half);

static inline unsigned value_halves(uint32_t type)
{
    return type == WASM_V128 ? 2 : 1;
}

enum reference_kind {
    REFERENCE_TO_FUNCTION,
    REFERENCE_TO_HOST, // externref
    REFERENCE_TO_ANY,  // anyref, and the types of GC below it
    REFERENCE_TO_EXCEPTION,
};

enum reference_kind reference_kind(const struct wasm_module *module, uint32_t type);

static inline bool holds_functions(const struct wasm_module *module, uint32_t type)
{
    return wasm_is_reference(type) && reference_kind(module, type) == REFERENCE_TO_FUNCTION;
}

static inline bool holds_externrefs(const struct wasm_module *module, uint32_t type)
{
    return wasm_is_reference(type) && reference_kind(module, type) == REFERENCE_TO_HOST;
}

enum catch_kind { CATCH_TAG, CATCH_TAG_REF, CATCH_ALL, CATCH_ALL_REF };

struct catch_clause {
    enum catch_kind kind;
    uint32_t tag;
    uint32_t label;
};

// Opens a try_table that has no result.
void emit_try_table(struct buffer *out, const struct catch_clause *clauses, uint32_t count);

// The first of these instructions that any body holds, or OP_NOP.
enum wasm_opcode first_use(const struct wasm_module *module, const struct wasm_opcode_set *opcodes);

static inline bool module_uses(const struct wasm_module *module,
                               const struct wasm_opcode_set *opcodes)
{
    return first_use(module, opcodes) != OP_NOP;
}
