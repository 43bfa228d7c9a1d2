// Has an allocator's functions tell the agent of each block; see pass.h for the hooks.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/rewrite.h"

// Gives the global that holds the call path.
uint32_t hook_allocator(struct rewrite *rewrite, const struct allocator *allocator,
                        uint32_t stack_pointer);
