// The symbol maps that Emscripten (--emit-symbol-map) and Binaryen write: "INDEX:NAME" on each
// line.
#pragma once

#include "symbols/wasm/symbols.h"

struct symbol_map {
    struct bytes *names; // for each function of the module
    size_t confirmed;    // how many of them the module's imports and exports bear out
};

// A map holds no build id, so it is refused only if it has another count of functions than the
// module, or disagrees with its imports, its exports or the types of its allocator. All is in
// `arena`.
bool symbol_map_read(struct symbol_map *map, const char *text, const struct wasm_symbols *module,
                     struct arena *arena, struct error *error) MUST_CHECK;
