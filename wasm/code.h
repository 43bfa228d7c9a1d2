// Decodes the instructions of a function body or a constant expression, one at a time.
//
//     struct wasm_code code = wasm_code_of(module, function);
//     for (struct wasm_instruction instruction; wasm_next(&code, &instruction);)
//         ...
//     if (!wasm_code_check(&code, error))
//
// The functions, types, globals, tables, memories and tags that a decoded instruction names are in
// range. Locals, labels, segments and fields are not checked.
#pragma once

#include "wasm/module.h"
#include "wasm/opcodes.h"

// enum wasm_immediates says which members an opcode fills. The others are zero.
struct wasm_instruction {
    enum wasm_opcode opcode;
    struct bytes bytes; // all of it
    uint32_t index;
    uint32_t second;
    uint32_t type;
    uint32_t memory;
    uint32_t align; // the base-2 logarithm
    uint32_t lane;
    uint64_t offset;
    int64_t value;
    struct bytes list;
};

struct wasm_code {
    const struct wasm_module *module;
    struct cursor cursor;
    uint32_t depth;       // blocks open, counting the body itself: 0 after the last `end`
    uint32_t local_count; // with the parameters
    const char *problem;  // why decoding failed
};

// Starts after the declarations of locals. An import has no instructions.
struct wasm_code wasm_code_of(const struct wasm_module *module, uint32_t function);
struct wasm_code wasm_code_of_expression(const struct wasm_module *module, struct bytes expression);

// False after the last `end`, or at a malformed instruction.
bool wasm_next(struct wasm_code *code, struct wasm_instruction *instruction);

// As wasm_next, but passes over what is not `wanted`, several times faster.
bool wasm_next_of(struct wasm_code *code, const struct wasm_opcode_set *wanted,
                  struct wasm_instruction *instruction);

// Once wasm_next has returned false: whether that was the proper end. An error gives the offset.
bool wasm_code_check(const struct wasm_code *code, struct error *error) MUST_CHECK;
