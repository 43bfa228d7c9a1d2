// Appends instructions, types and sections in the binary format to a buffer.
#pragma once

#include "base/buffer.h"
#include "wasm/module.h"
#include "wasm/opcodes.h"

void emit_op(struct buffer *out, enum wasm_opcode opcode);

// An opcode with one or two indices: local.get, call, br, memory.size, call_indirect, memory.copy.
void emit_index(struct buffer *out, enum wasm_opcode opcode, uint32_t index);
void emit_indices(struct buffer *out, enum wasm_opcode opcode, uint32_t first, uint32_t second);

void emit_i32(struct buffer *out, int32_t value);
void emit_i64(struct buffer *out, int64_t value);

// A constant of `type`, which is WASM_I32 or WASM_I64.
void emit_integer(struct buffer *out, uint32_t type, int64_t value);

// Zero, or null. The type must have a default.
void emit_zero(struct buffer *out, uint32_t type);

// A load, store or atomic, with its natural alignment. The caller appends any lane.
void emit_access(struct buffer *out, enum wasm_opcode opcode, uint32_t memory, uint64_t offset);

// Opens a block, loop, if, try or try_table whose result is one value type or WASM_VOID.
void emit_block(struct buffer *out, enum wasm_opcode opcode, uint32_t result);

// The same, for a block that has a function type.
void emit_typed_block(struct buffer *out, enum wasm_opcode opcode, uint32_t type);

// local.get of each of the first `count` locals.
void emit_arguments(struct buffer *out, uint32_t count);

void emit_heap_type(struct buffer *out, uint32_t heap_type);
void emit_value_type(struct buffer *out, uint32_t type);
void emit_function_type(struct buffer *out, const struct wasm_type *type);
void emit_limits(struct buffer *out, const struct wasm_limits *limits);

// An entry of the element section that fills a 32-bit table from slot 0 on. With NO_INDEX for the
// table it only declares the functions.
void emit_element_segment(struct buffer *out, uint32_t table, const uint32_t *functions,
                          uint32_t count);

// Starts a section, and gives what emit_section_end needs to fill in its size.
size_t emit_section_start(struct buffer *out, enum wasm_section_id id);
void emit_section_end(struct buffer *out, size_t start);
