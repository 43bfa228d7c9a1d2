// A leak of a pool while it is being described.
#pragma once

#include "leak/linear/retention.h"
#include "leak/report.h"

struct entry {
    const struct linear_history *history;
    const struct allocation_sites *sites;
    const enum stack_role *roles; // by site
    const struct trace *trace;
    struct arena *arena;
    uint32_t defect;
    struct judgement worst;
    struct leak leak;
    const char *label; // of its first sample
    bool swells;       // it has no more blocks as time goes on, only larger ones
    VEC(const char *) paths;
    VEC(struct leak_holder) holders;
};

// Gives it a title, paths, holders and sizes by what the pointer scan saw. `heap` names its pool.
void entry_add_retention(struct entry *entry, const struct retention *retention, const char *heap);
