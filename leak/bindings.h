// The tools that give JavaScript objects which stand for objects in linear memory.
#pragma once

#include "trace/trace.h"

struct binding {
    const char *name;    // "an embind"
    const char *release; // ".delete()"
    const char *const
        *marks; // in the names of the functions that make such an object; ends in NULL
};

// That of the innermost module on a stack, or NULL.
const struct binding *binding_of(struct stack stack, const struct trace *trace);
