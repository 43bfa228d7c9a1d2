// The tools that give JavaScript objects which stand for objects in linear memory.
#pragma once

#include "trace/trace.h"

struct binding {
    const char *name;    // "an embind"
    const char *release; // ".delete()"
    const char *const
        *marks; // in the names of the functions that make such an object; ends in NULL
};

// Remembers each module's binding. Start with only `trace` set, and end with bindings_free.
struct bindings {
    const struct trace *trace;
    struct map by_module;
};

// That of the innermost module on a stack, or NULL.
const struct binding *binding_of(struct bindings *bindings, struct stack stack);

void bindings_free(struct bindings *bindings);
