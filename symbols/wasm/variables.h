// The variables that DWARF places in static data.
#pragma once

#include <elfutils/libdw.h>

#include "base/arena.h"
#include "base/vec.h"

struct variable {
    Dwarf_Addr address;
    Dwarf_Off entry;
};

// Zeroed, it is empty. Its owner frees `all`.
struct variables {
    VEC(struct variable) all;
    Dwarf_Off last_indexed;
};

// Adds those of a unit. Units must come in order.
void variables_add(struct variables *variables, Dwarf_Die *unit);

// The one that holds an address, with the member there: "app::state.items". In `arena`; NULL if
// there is none.
const char *variables_find(const struct variables *variables, Dwarf *dwarf, uint64_t address,
                           struct arena *arena);
