// Gets at the operands of an instruction, from a visitor.
#pragma once

#include "wasm/record/assemble.h"
#include "wasm/rewrite.h"

enum { MAX_OPERANDS = 3 };

// In the order in which they were pushed.
struct operands {
    uint32_t count;
    uint32_t types[MAX_OPERANDS];
    uint32_t locals[MAX_OPERANDS];
};

// Takes them off the stack into scratch locals. Set `count` and `types` first.
void take_operands(struct rewrite_site *site, struct operands *operands);

// The same for a load, store, atomic, memory.copy, memory.fill or memory.init.
struct operands take_memory_operands(struct rewrite_site *site, const struct wasm_module *module);

// Puts them back, ahead of the instruction.
void restore_operands(struct rewrite_site *site, const struct operands *operands);

// Pushes an address or a size as an i64.
void emit_wide_operand(struct buffer *out, const struct operands *operands, uint32_t which);

bool writes_memory(enum wasm_opcode opcode);
