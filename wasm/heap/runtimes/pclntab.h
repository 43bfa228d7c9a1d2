// Reads the table of functions that Go 1.18 and later put in every module, even a stripped one.
#pragma once

#include "wasm/heap/runtimes/image.h"

// A PC is a slot and, in its low bits, a place in the function.
enum { PLACE_BITS = 16 };

// Its owner calls pclntab_free.
struct pclntab {
    const struct wasm_module *module;
    struct image image;
    uint32_t count;
    uint32_t header; // an address, as are the next five
    uint64_t names;
    uint64_t units; // for each file of a compilation unit, where its path is
    uint64_t files;
    uint64_t by_pc;     // the tables from a place in a function to a value
    uint64_t functions; // pairs of an entry and where its description is
    unsigned shift;     // what turns an entry into a slot
    bool is_before_1_20;
};

// False if the module has none, and then there is nothing to free.
bool pclntab_read(struct pclntab *table, const struct wasm_module *module) MUST_CHECK;
void pclntab_free(struct pclntab *table);

// `number` is below `count`. The name is in the table's memory, and empty for a damaged entry.
struct bytes pclntab_name(const struct pclntab *table, uint32_t number);

// The address of an entry's `_func`, and its slot in the module's table.
uint64_t pclntab_description(const struct pclntab *table, uint32_t number);
uint32_t pclntab_slot(const struct pclntab *table, uint32_t number);

// The C string at an address; empty if there is none.
struct bytes pclntab_text(const struct pclntab *table, uint64_t address);

// The module's function for an entry, or NO_INDEX unless its code bears the entry out and its
// arguments and results take `argument_bytes` of Go's stack. NO_INDEX stands for any number.
uint32_t pclntab_function(const struct pclntab *table, uint32_t number, uint32_t argument_bytes);

// The same for the entry with this name.
uint32_t pclntab_find(const struct pclntab *table, const char *name, uint32_t argument_bytes);
