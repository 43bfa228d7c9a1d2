// Writes the sections of a module that holds a driver.
#pragma once

#include "replay/build/driver.h"

// Entries that come before the driver's own, by section. Both forms fill these in their own way.
struct sections {
    struct additions own[WASM_SECTION_COUNT];
};

static inline struct buffer *sections_entry(struct sections *sections, enum wasm_section_id id)
{
    sections->own[id].count++;
    return &sections->own[id].entries;
}

// Counts in the entries of one of the app's sections, and gives their bytes for the caller to add.
struct bytes sections_adopt(struct sections *sections, const struct wasm_module *module,
                            enum wasm_section_id id);

// Declares and defines the driver's functions from `first` up to `end`.
void sections_add_bodies(struct sections *sections, const struct driver *driver, size_t first,
                         size_t end);

// Appends the module, with the app's types, and frees `sections`.
void sections_finish(struct sections *sections, const struct driver *driver, struct buffer *out);
