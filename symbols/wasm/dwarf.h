// The functions, files and lines that a module's DWARF gives to its code. It opens no file.
#pragma once

#include "base/frame.h"
#include "wasm/module.h"

enum { MAX_INLINED_CALLS = 32 };

struct debug_info;

// Copies what it needs from the module. The caller calls debug_info_free.
struct debug_info *debug_info_read(const struct wasm_module *module, struct error *error)
    MUST_CHECK;

// The calls that are inlined at an address, which counts from the start of the code section's
// contents, and then the function that they are in. Each has its `function`, `url` (a path), `line`
// and `column`, as far as they are known, in `arena`. Empty if nothing is known.
struct stack debug_info_find(struct debug_info *info, uint32_t address, struct arena *arena);

struct code_range {
    uint64_t start;
    uint64_t end; // 0 if it is not known
};

// Where the `index`th function that has code lies, in order of address. False past the last.
bool debug_info_function(struct debug_info *info, size_t index, struct code_range *range)
    MUST_CHECK;

// The variable at an address in linear memory, in `arena`; or NULL.
const char *debug_info_variable(struct debug_info *info, uint64_t address, struct arena *arena);

// Takes NULL.
void debug_info_free(struct debug_info *info);
