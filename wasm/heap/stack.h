// The stack that C, C++ and Rust keep in linear memory.
#pragma once

#include "wasm/heap/call_graph.h"
#include "wasm/rewrite.h"

// Exports the stack pointer as "stack", if the module has one, and gives its index or NO_INDEX.
//
// A function that moves the pointer first calls the hook "stack_moving" with its own index, if the
// pointer is at or above the exported global "stack_watch". That starts as the highest address.
uint32_t stack_follow(struct rewrite *rewrite, const struct call_graph *graph);
