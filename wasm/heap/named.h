// Allocators that are known by name: those with the usual names, and those that the user names.
#pragma once

#include "wasm/heap/allocator.h"

// Adds the functions with the usual names, if there is both a malloc and a free.
void allocator_add_usual(const struct wasm_module *module, struct allocator *allocator);

// Adds what the user named. `text` has lines of a role, a space, and a name, export or index, with
// or without parameters: "malloc alloc(_,size)". With a NULL module it only checks the syntax.
bool allocator_add_named(const struct wasm_module *module, struct bytes text,
                         struct allocator *allocator, struct error *error) MUST_CHECK;
