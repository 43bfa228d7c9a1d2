// The hash of an instance's state, as Wasm code. The recorder takes it of the shadows, and a
// checked replay of its own memories and globals, which must have become the same.
//
// A digest starts at 0, and takes in each memory and then each mutable global that holds a number.
#pragma once

#include "wasm/record/assemble.h"

// The rest of a function whose parameter is the digest so far, and so is its result. The locals
// after that are i64. It takes a number of pages from the stack, which start `skew` bytes in.
enum { DIGEST_LOCALS = 6 };
void emit_memory_digest(struct buffer *out, uint32_t memory, uint32_t skew,
                        const struct wasm_limits *limits);

static inline bool digest_covers(const struct wasm_global *global)
{
    return global->is_mutable && !wasm_is_reference(global->type);
}

// Takes a global into the digest that is on the stack.
void emit_global_digest(struct buffer *out, uint32_t global, uint32_t type);
