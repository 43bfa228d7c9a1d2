// A module's sections as arrays. Function bodies stay undecoded: see wasm/code.h.
//
// A module borrows the bytes that it was parsed from; its owner calls wasm_module_free. Each index
// space lists its imports first. Every index that these arrays hold is in range. Types are not
// checked: that is the engine's job.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/map.h"
#include "base/vec.h"
#include "wasm/bounds.h"
#include "wasm/types.h"

#define WASM_HEADER "\0asm\1\0\0\0"
enum { WASM_HEADER_SIZE = 8 };

enum wasm_section_id {
    SECTION_CUSTOM,
    SECTION_TYPE,
    SECTION_IMPORT,
    SECTION_FUNCTION,
    SECTION_TABLE,
    SECTION_MEMORY,
    SECTION_GLOBAL,
    SECTION_EXPORT,
    SECTION_START,
    SECTION_ELEMENT,
    SECTION_CODE,
    SECTION_DATA,
    SECTION_DATA_COUNT,
    SECTION_TAG,
    WASM_SECTION_COUNT
};

// The sections other than custom ones, in the order in which a module has them.
extern const uint8_t WASM_SECTION_ORDER[WASM_SECTION_COUNT - 1];

enum wasm_kind { WASM_FUNCTION, WASM_TABLE, WASM_MEMORY, WASM_GLOBAL, WASM_TAG, WASM_KIND_COUNT };

struct wasm_section {
    enum wasm_section_id id;
    struct bytes name;    // of a custom section
    struct bytes payload; // after the name
    struct bytes whole;   // from the id on
};

struct wasm_import {
    struct bytes module;
    struct bytes name;
    enum wasm_kind kind;
    uint32_t index;
};

struct wasm_export {
    struct bytes name;
    enum wasm_kind kind;
    uint32_t index;
};

struct wasm_function {
    uint32_t type;     // always a function type
    struct bytes body; // locals and code, without the size; empty for an import
    struct bytes name; // from the name section; may be empty
};

// Here and below, a constant expression includes its `end`, and is empty where there is none.
struct wasm_table {
    uint32_t type;
    struct wasm_limits limits;
    struct bytes initial;
};

struct wasm_global {
    uint32_t type;
    bool is_mutable;
    struct bytes initial;
};

enum wasm_segment_mode { SEGMENT_ACTIVE, SEGMENT_PASSIVE, SEGMENT_DECLARED };

struct wasm_element {
    enum wasm_segment_mode mode;
    uint32_t table;
    struct bytes offset;
    uint32_t type;
    uint32_t count;
    const uint32_t *functions; // NO_INDEX for an item that is anything but one function
    bool has_expressions;      // or else `items` are function indices
    struct bytes items;
};

struct wasm_data {
    enum wasm_segment_mode mode;
    uint32_t memory;
    struct bytes offset;
    struct bytes bytes;
};

struct wasm_module {
    struct bytes bytes;
    struct bytes name; // from the name section; may be empty
    VEC(struct wasm_section) sections;
    VEC(struct wasm_type) types;
    VEC(struct wasm_import) imports;
    VEC(struct wasm_function) functions;
    VEC(struct wasm_table) tables;
    VEC(struct wasm_limits) memories;
    VEC(struct wasm_global) globals;
    VEC(uint32_t) tags; // the function type of each
    VEC(struct wasm_export) exports;
    VEC(struct wasm_element) elements;
    VEC(struct wasm_data) data;
    uint32_t imported[WASM_KIND_COUNT];
    uint32_t start; // or NO_INDEX
    bool has_data_count;
    struct arena arena;
};

// An error gives the byte offset. After a failure there is nothing to free.
bool wasm_module_parse(struct wasm_module *module, struct bytes bytes, struct error *error)
    MUST_CHECK;
void wasm_module_free(struct wasm_module *module);

// Each gives the first match, or NULL.
const struct wasm_section *wasm_find_section(const struct wasm_module *module,
                                             enum wasm_section_id id);
const struct wasm_section *wasm_find_custom(const struct wasm_module *module, const char *name);
const struct wasm_export *wasm_find_export(const struct wasm_module *module, enum wasm_kind kind,
                                           const char *name);

const char *wasm_kind_name(enum wasm_kind kind);

// The size of an index space.
uint32_t wasm_count(const struct wasm_module *module, enum wasm_kind kind);

static inline const struct wasm_type *wasm_function_type(const struct wasm_module *module,
                                                         uint32_t function)
{
    return &module->types.items[module->functions.items[function].type];
}

// Where a pointer into the module's bytes lies.
static inline uint32_t wasm_offset(const struct wasm_module *module, const uint8_t *at)
{
    return (uint32_t)(at - module->bytes.data);
}

// A cursor over part of the module, whose offsets count from the module's start.
static inline struct cursor wasm_cursor(const struct wasm_module *module, struct bytes part)
{
    const uint8_t *start = part.data ? part.data : module->bytes.data;
    return (struct cursor){module->bytes.data, start, start + part.size, false};
}
