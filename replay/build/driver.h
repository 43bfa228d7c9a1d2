// The Wasm code that plays a script, as additions to a module that has the app's types, tables,
// memories, globals and tags at the app's indices.
//
// Set the members up to `objects`, then call driver_build. Its owner calls driver_free.
#pragma once

#include "replay/build/script.h"
#include "wasm/record/assemble.h"

// What stands in for an externref that is not null.
enum stand_in {
    STAND_IN_NULL,   // for an app that cannot tell
    STAND_IN_I31,    // for one that has GC
    STAND_IN_IMPORT, // the last imported global
};

// The exported globals of a checked replay, in order.
enum { CHECK_ENTRY, CHECK_OPERAND, CHECK_EXPECTED, CHECK_ACTUAL, CHECK_GLOBALS };

struct body {
    uint32_t index;
    uint32_t type;
    uint32_t param_count;
    VEC(uint32_t) locals;
    struct buffer code; // without the last `end`
};

struct additions {
    uint32_t count;
    struct buffer entries;
};

struct driver {
    const struct host_script *script;
    uint32_t features;                // of the app
    uint32_t counts[WASM_KIND_COUNT]; // of each index space so far
    uint32_t first_element;
    uint32_t first_data;

    // Where the app's functions lie. Without it they have their own indices, and the stubs for the
    // app's imports take the places of those.
    const struct map *app_functions;
    bool tables_are_full_size; // so the host's growth needs no table.grow
    enum stand_in objects;

    const struct wasm_module *module;
    struct arena arena;
    VEC(struct body *) bodies; // the stubs for imports first
    struct additions added[WASM_SECTION_COUNT];
    uint32_t *references; // the function for each of the script's references
    uint32_t start;       // the function that plays the script

    // For the files of the driver.
    uint32_t read_byte;
    uint32_t read_number;
    uint32_t read_object;
    uint32_t checkpoint;
    uint32_t expect;
    uint32_t blob_position;
    uint32_t reference_table;
    uint32_t object_table;
    uint32_t void_type;
};

void driver_build(struct driver *driver);
void driver_free(struct driver *driver);

// A constant instruction for a value of the script.
void driver_emit_constant(const struct driver *driver, struct buffer *out, struct value value,
                          uint32_t type);

// Counts one more entry of a section, and gives the buffer to encode it in.
struct buffer *driver_entry(struct driver *driver, enum wasm_section_id id);
void driver_export(struct driver *driver, const char *prefix, struct bytes name,
                   enum wasm_kind kind, uint32_t index);

struct body *driver_add_body(struct driver *driver, uint32_t index, uint32_t type,
                             uint32_t param_count);
struct body *driver_add_function(struct driver *driver, uint32_t type);

// These three take a signature as wasm_type_of_letter reads it, or an i32 or i64.
uint32_t driver_add_signature(struct driver *driver, const char *signature);
struct body *driver_add_helper(struct driver *driver, const char *signature);
uint32_t driver_add_global(struct driver *driver, uint32_t type, int64_t initial);
uint32_t body_add_local(struct body *body, uint32_t type);

// Jumps to one of `count` cases by the i32 in a local. Each case is opened by an `end`, must not
// fall through, and lies inside one block for each later case.
void emit_switch(struct buffer *out, uint32_t local, uint32_t count);

// Adds read_byte, read_number and read_object, and the script's data.
void driver_add_reader(struct driver *driver);

// Adds the function that performs one operation, other than DO_RETURN.
uint32_t driver_add_operation(struct driver *driver, struct operation operation);

// Pushes values from the script.
void driver_emit_reads(const struct driver *driver, struct buffer *out, struct types types);

// In a checked script, compares with a checkpoint whose values are in the locals from `first` on.
// In any script, keeps those of them that the host may hand back.
void driver_emit_check(const struct driver *driver, struct buffer *out, int64_t code,
                       uint32_t first, struct types types);

static inline uint32_t driver_app_function(const struct driver *driver, uint32_t function)
{
    return driver->app_functions ? map_get(driver->app_functions, function) : function;
}

// Every engine that has these has GC too.
static inline bool has_typed_references(uint32_t features)
{
    return features & (1u << FEATURE_GC | 1u << FEATURE_FUNCTION_REFERENCES);
}
