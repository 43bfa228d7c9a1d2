// What a module, and the debug file that it may point to, know about a place in its code.
#pragma once

#include "base/buffer.h"
#include "symbols/wasm/dwarf.h"
#include "symbols/wasm/go.h"

// It borrows the bytes of the module and of the debug file. Its owner calls wasm_symbols_free.
struct wasm_symbols {
    struct wasm_module module;
    struct map export_by_function;
    struct debug_info *debug_info; // or NULL
    unsigned debug_files;          // how many have given it their DWARF, each in place of the last
    struct go_symbols *go;         // likewise
    struct bytes *export_names;    // from glue_export_names, or NULL; freed with the rest

    // As the module gives them; empty where it gives none.
    struct bytes source_map_url;
    struct bytes debug_file_url;
    bool has_unread_dwarf; // a debug file has some, and this build has no libdw
};

// If only the embedded DWARF is at fault, the names can still be used.
bool wasm_symbols_read(struct wasm_symbols *symbols, struct bytes module, struct error *error)
    MUST_CHECK;

// Refuses a file from another build, whose lines would be wrong.
bool wasm_symbols_add_debug_file(struct wasm_symbols *symbols, struct bytes bytes,
                                 struct error *error) MUST_CHECK;

// Names the functions that have no name. `names` has one for each, whose text is borrowed; or it is
// NULL.
void wasm_symbols_add_names(struct wasm_symbols *symbols, const struct bytes *names);

// Appends the module, and a name section with the names that were added. False if it needs none.
bool wasm_symbols_append_named(const struct wasm_symbols *symbols, struct buffer *module)
    MUST_CHECK;

// The name of an export, or the longer one that the glue has for it.
struct bytes wasm_symbols_export_name(const struct wasm_symbols *symbols, size_t export);

// The frame with its best name, after a frame for each call inlined there; all in `arena`. A frame
// that has a file has the compiler's path as its `url`. One that has no line and no name but an
// export's is marked as a library frame.
struct stack wasm_symbols_resolve(const struct wasm_symbols *symbols, const struct frame *frame,
                                  struct arena *arena);

// The library that this build of wcause lacks for the module, and what follows; or NULL.
const char *wasm_symbols_lack(const struct wasm_symbols *symbols);

void wasm_symbols_free(struct wasm_symbols *symbols);
