// Stands in for dwarf.c in a build without libdw.
#include "symbols/wasm/dwarf.h"

struct debug_info *debug_info_read(const struct wasm_module *module, struct error *error)
{
    (void)module;
    error_set(error, "this wcause was built without libdw, so it cannot read DWARF");
    return NULL;
}

struct stack debug_info_find(struct debug_info *info, uint32_t address, struct arena *arena)
{
    (void)info;
    (void)address;
    (void)arena;
    return (struct stack){0};
}

bool debug_info_function(struct debug_info *info, size_t index, struct code_range *range)
{
    (void)info;
    (void)index;
    (void)range;
    return false;
}

const char *debug_info_variable(struct debug_info *info, uint64_t address, struct arena *arena)
{
    (void)info;
    (void)address;
    (void)arena;
    return NULL;
}

void debug_info_free(struct debug_info *info)
{
    (void)info;
}
