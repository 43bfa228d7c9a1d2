// The names, files and lines that Go keeps for its own tracebacks, even in a stripped module.
#pragma once

#include "base/arena.h"
#include "base/frame.h"
#include "wasm/module.h"

struct go_symbols;

// NULL unless Go 1.18 or later built the module. It borrows the module's contents, but not the
// struct. The caller frees it with go_symbols_free, which takes NULL.
struct go_symbols *go_symbols_read(const struct wasm_module *module);
void go_symbols_free(struct go_symbols *symbols);

// The calls at a frame's place, the innermost of those inlined first; all in `arena`. Each has only
// its function, path, line, and whether it is a library's. Empty if the function is not listed.
struct stack go_symbols_find(const struct go_symbols *symbols, const struct frame *frame,
                             struct arena *arena);
