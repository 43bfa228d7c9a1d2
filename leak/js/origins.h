// Ties the allocation stacks of a diagnostic round to the leak roots.
#pragma once

#include "base/frame.h"
#include "leak/js/finder.h"

struct allocating_function {
    struct frame frame; // at the function's start
    uint32_t script_id; // 0 for a built-in
};

// What a snapshot with allocation tracking says, kept after it is gone. The caller calls
// allocations_free.
struct allocations {
    struct arena arena;
    VEC(struct allocating_function) functions;
    VEC(struct traced_call) calls;
    struct map call_by_id; // of the object
    uint32_t *root_calls;  // by finding: what made the root itself, or NO_INDEX
};

// Objects of one leak that the same stack allocated.
struct origin {
    uint32_t leak;
    uint32_t call;
    uint32_t count;
    uint32_t depth;   // of the nearest of them below its root
    uint32_t owner;   // that nearest one
    const char *name; // of the variable or property that it went into, or that leads to it; or NULL
    uint64_t bytes;
    bool made_root; // the root is replaced in each round, and this made the new one
    struct stack stack;
    uint32_t script_id; // of the innermost frame
};

struct origins {
    VEC(struct origin) all;
};

struct allocations allocations_keep(const struct finder *finder, const struct findings *findings);

// The tracker gives no URL for a script that has it from a sourceURL comment.
void allocations_name_script(struct allocations *allocations, uint32_t script_id, const char *url);

// The function of a call; NULL if it is a built-in, the engine's glue, or wcause's own.
const struct allocating_function *allocations_function(const struct allocations *allocations,
                                                       uint32_t call);

void allocations_free(struct allocations *allocations);

// The few stacks, for each leak, that allocated what it still holds in a later snapshot, its own
// items first. The stacks are in `arena`; the caller frees the vector.
struct origins origins_find(const struct finder *finder, const struct findings *findings,
                            const struct allocations *allocations, struct arena *arena);
