// Names and DWARF for a module, from the given files.
#pragma once

#include "symbols/given/files.h"
#include "symbols/wasm/symbols.h"

// Where the DWARF of a module came from.
struct provenance {
    time_t built; // when a given file with the module's code was written; 0 if there is none
    // The user named the very file, so the paths in it are not the page's choice.
    bool is_trusted;
};

// Adds what the given modules and symbol maps have for the module called `name`. What it borrows is
// in `arena`.
struct provenance given_add_symbols(struct given_files *given, struct wasm_symbols *module,
                                    const char *name, struct arena *arena, struct trace *trace);
