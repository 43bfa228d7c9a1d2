// What the passes have asked for: the state that the files of the rewriter share.
#pragma once

#include "wasm/rewrite.h"

// What stands at one function index of the result.
struct slot {
    uint32_t type;
    uint32_t original;                // whose code it has, or NO_INDEX
    struct rewrite_function *written; // or else the code that a pass wrote; NULL for an import
    struct buffer *prologue;          // or NULL
    size_t edited_size;               // of its part of rewrite.edited
    size_t span_count;
};

// Entries, already encoded, that go at the end of a section.
struct additions {
    uint32_t count;
    struct buffer entries;
};

struct note {
    const char *name;
    struct buffer contents;
};

struct hook {
    const char *name;
    uint32_t type;
};

enum { USE_COUNT = 2 };

struct rewrite {
    const struct wasm_module *module;
    struct arena arena;
    VEC(struct wasm_type) types; // the added ones
    VEC(struct slot) slots;
    VEC(struct rewrite_function *) written;
    VEC(struct wasm_table) tables;    // the added ones
    VEC(struct wasm_limits) memories; // the original ones, if any has changed
    struct additions added[WASM_SECTION_COUNT];
    VEC(struct note *) notes;
    VEC(struct hook) hooks;
    uint32_t hook_table;
    VEC(struct rewrite_visitor) visitors;
    struct map redirects[USE_COUNT]; // by the number of the use's bit
    bool defers_start;
    struct buffer edited;   // the bodies that have original code, in the order of their slots
    struct additions hints; // the entries of the section of branch hints
};

static inline const struct wasm_type *plan_type(const struct rewrite *rewrite, uint32_t type)
{
    size_t own = rewrite->module->types.count;
    return type < own ? &rewrite->module->types.items[type] : &rewrite->types.items[type - own];
}

static inline const struct map *plan_redirects(const struct rewrite *rewrite, enum rewrite_use use)
{
    return &rewrite->redirects[__builtin_ctz(use)];
}

// Counts one more entry of a section, and gives the buffer to encode it in.
static inline struct buffer *plan_entry(struct rewrite *rewrite, enum wasm_section_id id)
{
    rewrite->added[id].count++;
    return &rewrite->added[id].entries;
}

// Runs the visitors, and fills rewrite.edited and result.spans. A span counts from its body's
// start.
bool edit_bodies(struct rewrite *rewrite, struct rewritten *result, struct error *error) MUST_CHECK;

// Writes a body's locals: the `original` declarations, which may be empty, and then `added`.
void declare_locals(struct buffer *head, struct bytes original, const uint32_t *added,
                    size_t count);

// Sizes and exports the table of hooks, and adds the module that fills it.
void finish_hooks(struct rewrite *rewrite);
