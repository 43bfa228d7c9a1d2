// Has an allocator's functions tell the agent of each block; see pass.h for the hooks.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/rewrite.h"

// The hooks that hear of a new block, and the global that holds the call path.
struct block_hooks {
    uint32_t allocated;
    uint32_t sampled;
    uint32_t call_path;
};

// Has `wrapper` tell of the block whose address and size are on the stack.
void emit_new_block(struct rewrite_function *wrapper, const struct block_hooks *hooks);

// Gives the global that holds the call path.
uint32_t hook_allocator(struct rewrite *rewrite, const struct allocator *allocator,
                        uint32_t stack_pointer);
