// The rewriting that lets the agent follow a module's blocks, memories and tables.
//
// Hooks: "allocated" (address, size, call path; gives a sample or 0), "freeing" (address),
// "sampled" (sample), "reshaped" (the address of a block whose dlmalloc header has changed),
// "memory_grew" and "table_grew" (index). Exports: each "memory.N" and "table.N", and the globals
// "call_path", "inside", "stack", "lowest_stack" and "last_block". The note "heap" is JSON.
#pragma once

#include "wasm/rewrite.h"

// Options that start with this are meant for whichever of a page's modules they fit.
#define HEAP_WHERE_THEY_FIT "?"

// `options` is the allocator as the user named it (see allocator_add_named), or empty.
bool heap_pass(struct rewrite *rewrite, const char *options, struct error *error) MUST_CHECK;
