// A leak's stacks as a person sees them: those that differ only inside a library are one.
#pragma once

#include "leak/report.h"

struct stack_group {
    struct leak_stack stack; // the first of them, with the count and bytes of all
    size_t size;
};

// The main stack's group comes first. The caller calls vec_free.
typedef VEC(struct stack_group) stack_groups;
stack_groups group_stacks(const struct leak *leak, bool keep_apart);
