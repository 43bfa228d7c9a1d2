// What the parts of the recording pass share.
#pragma once

#include "wasm/record/log.h"
#include "wasm/record/objects.h"
#include "wasm/record/operands.h"

enum { WORDS_PER_HOOK = 4 };

// The host can reach an item that is imported or exported. Any other is its own shadow.
struct recorded_memory {
    uint32_t shadow;
    uint32_t skew;        // by which each byte lies further on in the shadow
    uint32_t missed;      // (address): the shadow differs within 16 bytes of it
    uint32_t check_range; // (i64 start, i64 size)
    uint32_t grown;       // (old size or -1, pages asked for) -> old size or -1
};

struct recorded_global {
    uint32_t shadow;  // of a reference, it holds the code
    uint32_t changed; // (): logs the value that the host gave it
};

struct recorded_table {
    bool is_shared;
    uint32_t first_foreign; // a global: no lower slot ever held a function from elsewhere
};

struct recorder {
    struct rewrite *rewrite;
    const struct wasm_module *module;
    enum wasm_opcode handler; // OP_TRY_TABLE or OP_TRY, as the module catches; else OP_NOP
    bool opens_externrefs;
    struct arena arena;
    struct recorded_memory *memories;
    struct recorded_global *globals;
    struct recorded_table *tables;

    // Globals.
    uint32_t depth;       // calls in progress across the boundary: odd while the instance runs
    uint32_t step;        // by which a call changes `depth`: 0 unless the instance is recorded
    uint32_t has_foreign; // whether the instance ever had a function from elsewhere

    // Functions.
    uint32_t put[WORDS_PER_HOOK]; // each ends an entry with one more word than the last
    uint32_t put_more;
    uint32_t function_code;
    uint32_t object_code; // only in a module that has GC
    uint32_t sync_sizes;
    uint32_t table_written;
    uint32_t table_full;
    uint32_t out_of_turn; // a call to the host has returned before one that began inside it
    uint32_t log_exception;
    struct map foreign_callers; // by table and type
};

// An entry of the log, while its code is written. Up to WORDS_PER_HOOK words wait on the stack.
struct log_entry {
    const struct recorder *recorder;
    struct buffer *out;
    unsigned waiting;
};

void add_log_hooks(struct recorder *recorder);
struct log_entry log_begin(const struct recorder *recorder, struct buffer *out, enum log_code code);
void log_word(struct log_entry *entry, struct op get);
void log_value(struct log_entry *entry, struct op get, uint32_t type);
void log_locals(struct log_entry *entry, uint32_t first, const uint32_t *types, uint32_t count);
void log_end(struct log_entry *entry);

// Turns the reference on the stack into its code.
void emit_reference_code(const struct recorder *recorder, struct buffer *out, uint32_t type);

// Adds a function, exported as `name` unless that is NULL.
struct rewrite_function *add_helper(struct recorder *recorder, const char *signature,
                                    const char *name);

// Adds a function of `type`, but with one more parameter.
struct rewrite_function *add_with_parameter(struct recorder *recorder, const struct wasm_type *type,
                                            uint32_t parameter);
void export_numbered(struct recorder *recorder, const char *name, uint32_t number,
                     enum wasm_kind kind, uint32_t index);
bool host_can_reach(const struct wasm_module *module, enum wasm_kind kind, uint32_t index);

// The exports into which each part writes its share.
struct duties {
    struct buffer *prepare; // takes in the state that instantiation left
    struct buffer *sweep;   // finds all that the host has changed
    struct buffer *digest;  // with the digest on the stack
};

void record_memories(struct recorder *recorder, const struct duties *duties);
void record_globals(struct recorder *recorder, const struct duties *duties);
void record_tables(struct recorder *recorder, const struct duties *duties);
void record_calls_out(struct recorder *recorder);
void record_calls_in(struct recorder *recorder);

void visit_access(struct recorder *recorder, struct rewrite_site *site);
void visit_bulk_memory(struct recorder *recorder, struct rewrite_site *site);
void visit_memory_grow(struct recorder *recorder, struct rewrite_site *site);
void visit_global(struct recorder *recorder, struct rewrite_site *site);
void visit_table_write(struct recorder *recorder, struct rewrite_site *site);
void visit_table_grow(struct recorder *recorder, struct rewrite_site *site);
void visit_indirect_call(struct recorder *recorder, struct rewrite_site *site);

// Changes `depth` by `step`: `how` is OP_I32_ADD or OP_I32_SUB.
void emit_depth_change(const struct recorder *recorder, struct buffer *out, enum wasm_opcode how);

// Opens an `if` that is taken while the host runs.
void emit_if_in_host(const struct recorder *recorder, struct buffer *out);

// Adds a local for each value on the stack, takes the values into them, and gives the first.
uint32_t emit_take_values(struct rewrite_function *function, const uint32_t *types, uint32_t count);
