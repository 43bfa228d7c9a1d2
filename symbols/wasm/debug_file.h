// A file with the names or the DWARF of a module: the module before it was stripped, or what is
// left of that without its code.
#pragma once

#include "symbols/wasm/dwarf.h"

// The id of their part of a name section.
enum { FUNCTION_NAMES = 1 };

// It borrows the file's bytes. Its owner calls debug_file_free.
struct debug_file {
    struct wasm_module module; // only `bytes` and `sections` are filled
    struct debug_info *info;   // NULL if it has no DWARF
    struct bytes *names;       // for each function of the module; NULL if it has no name section
};

// Refuses a file that is not shown to be from the build of `module`, since its names and lines
// would be wrong. After a failure there is nothing to free.
bool debug_file_read(struct debug_file *file, struct bytes bytes, const struct wasm_module *module,
                     struct error *error) MUST_CHECK;

void debug_file_free(struct debug_file *file);
