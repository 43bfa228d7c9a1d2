// Rewrites a module: passes say what to add and change, and rewrite_finish streams out the result.
//
// No index of the original ever changes and no import is added, so a body that no pass touches is
// copied whole, and the result links just as the original does. What a pass adds comes after the
// module's own items. Write code with wasm/emit.h. The rewrite owns every buffer that it gives out.
#pragma once

#include "wasm/code.h"
#include "wasm/emit.h"

// Starts the names of the exports and custom sections that passes add.
#define REWRITE_PREFIX "wcause:"

struct rewrite;

// The module must outlive the rewrite, whose owner calls rewrite_free.
struct rewrite *rewrite_new(const struct wasm_module *module) NEVER_NULL;
void rewrite_free(struct rewrite *rewrite);
const struct wasm_module *rewrite_module(const struct rewrite *rewrite);

// Each of these gives the index of what it adds. Equal added types share one index.
uint32_t rewrite_add_type(struct rewrite *rewrite, const struct wasm_type *type);
uint32_t rewrite_add_table(struct rewrite *rewrite, uint32_t type, struct wasm_limits limits);
uint32_t rewrite_add_memory(struct rewrite *rewrite, struct wasm_limits limits);

// Gives a memory that the module defines another maximum, in pages.
void rewrite_limit_memory(struct rewrite *rewrite, uint32_t memory, uint64_t maximum);

// A type such as "iI:F": see wasm_type_of_letter.
uint32_t rewrite_add_signature(struct rewrite *rewrite, const char *signature);

// Mutable. An i32 or i64 starts as `initial`, any other type as zero or null.
uint32_t rewrite_add_global(struct rewrite *rewrite, uint32_t type, int64_t initial);

// Puts functions in an added 32-bit table, from slot 0 on.
void rewrite_fill_table(struct rewrite *rewrite, uint32_t table, const uint32_t *functions,
                        uint32_t count);

// Exports any item as REWRITE_PREFIX `name`. The agent hides it from the app.
void rewrite_export(struct rewrite *rewrite, const char *name, enum wasm_kind kind, uint32_t index);

// The contents of a new custom section REWRITE_PREFIX `name`, for the agent to read.
struct buffer *rewrite_add_note(struct rewrite *rewrite, const char *name);

// A function whose code a pass writes, less the last `end`. No visitor sees that code, no redirect
// applies to it, and stacks leave out its frames.
struct rewrite_function {
    uint32_t index;
    uint32_t type;
    struct buffer code;
    uint32_t param_count;
    VEC(uint32_t) locals;
};

struct rewrite_function *rewrite_add_function(struct rewrite *rewrite, uint32_t type);
uint32_t rewrite_add_local(struct rewrite_function *function, uint32_t type);

// Moves the code of a function that is no import to the new index `inner`, and gives an empty
// function in its place. So calls, tables and exports all lead to the wrapper.
struct rewrite_function *rewrite_wrap(struct rewrite *rewrite, uint32_t function, uint32_t *inner);

// Code that runs first in the original function's index, ahead of any wrapper.
struct buffer *rewrite_prologue(struct rewrite *rewrite, uint32_t function);

// Adds a function that calls the agent's hook `name`. The signature may not have v128. The call
// goes through a table that the agent fills, and gives zeros where there is no agent. The note
// "hooks" is a module that fills it: it imports each hook, and "table", from "hooks".
uint32_t rewrite_add_hook(struct rewrite *rewrite, const char *name, const char *signature);

// Exports the start function as "start" instead of running it, so that hooks are in place first.
void rewrite_defer_start(struct rewrite *rewrite);

enum rewrite_use {
    REWRITE_CALLS = 1,      // call, return_call and the start section
    REWRITE_REFERENCES = 2, // ref.func and element segments
};

// Makes those `uses` of the original function `from` lead to `to`, which has the same type.
void rewrite_redirect(struct rewrite *rewrite, uint32_t from, uint32_t to, unsigned uses);

// Where a use of the original `function` leads.
uint32_t rewrite_target(const struct rewrite *rewrite, uint32_t function, enum rewrite_use use);

// A place in an original body. What goes in `before` must leave the instruction its operands.
struct rewrite_site {
    uint32_t function;
    const struct wasm_instruction *instruction; // NULL at the function's entry
    uint32_t depth; // blocks open after the instruction, with the body: 0 at the last `end`
    struct buffer *before;
    struct buffer *after;
};

// Drops the instruction, and gives the buffer for what stands in for it. Only one pass may.
struct buffer *rewrite_replace(struct rewrite_site *site);

// Tells engines that the `if` which is about to be written to `after` is seldom taken.
void rewrite_hint_seldom(struct rewrite_site *site);

// A new local of the site's function.
uint32_t rewrite_site_local(struct rewrite_site *site, uint32_t type);

// The `number`th local of this type that the visitor reuses at all sites of a function.
uint32_t rewrite_scratch(struct rewrite_site *site, uint32_t type, uint32_t number);

// Visitors run in rewrite_finish, in the order of their arrival, and may still add to the module
// (but not wrap or redirect).
struct rewrite_visitor {
    struct wasm_opcode_set opcodes;
    void *context;

    // Optional. May write to `before`. False leaves this function's instructions unvisited.
    bool (*enter)(void *context, struct rewrite_site *site);

    // For each instruction in `opcodes`.
    void (*visit)(void *context, struct rewrite_site *site);

    // Optional. After the last body, while functions and notes can still be written.
    void (*finish)(void *context);

    // Optional. In rewrite_free.
    void (*release)(void *context);
};

// Copies the visitor.
void rewrite_visit(struct rewrite *rewrite, const struct rewrite_visitor *visitor);

// From offset `rewritten` up to the next span, code stems from offset `original` on, but from no
// further than `limit`: added code belongs to the instruction beside it. The agent reads these too.
struct rewrite_span {
    uint32_t rewritten;
    uint32_t original;
    uint32_t limit;
};

struct rewrite_origin {
    uint32_t offset;   // of the body, in the result; 0 for an import
    uint32_t function; // whose code it is, or NO_INDEX if a pass wrote it
};

// Its owner calls rewritten_free.
struct rewritten {
    struct buffer bytes;
    VEC(struct rewrite_span) spans;
    VEC(struct rewrite_origin) functions;
};

// Call it once. It leaves out the custom sections that hold offsets of code. It fails on malformed
// code in a body that is visited, and where the result is past a limit of the engines.
bool rewrite_finish(struct rewrite *rewrite, struct rewritten *result, struct error *error)
    MUST_CHECK;

// The offset in the original for an offset within the original code of the result.
uint32_t rewritten_origin(const struct rewritten *rewritten, uint32_t offset);
void rewritten_free(struct rewritten *rewritten);
