// Splits what grows in a pool by the stacks that made it.
#pragma once

#include "leak/linear/growth.h"
#include "trace/trace.h"

// The leaked items of one call path and one stack.
struct allocation_site {
    const struct path_series *series; // NULL if its items come from call paths that never repeat
    const struct sample *sample;      // the latest; NULL if no stack was taken
    struct stack stack;               // the trace's
    struct growth growth;
    struct amount live; // of the items that have this stack
    uint32_t defect;    // the index of another site of the same defect, or its own
};

// It borrows from the pool and the trace. Its owner calls sites_free.
struct allocation_sites {
    const struct pool *pool;
    VEC(struct allocation_site) all;
    struct map by_sample;
    struct map by_call_path; // for the items that have no stack
};

void sites_find(struct allocation_sites *sites, const struct pool *pool, const struct trace *trace);

// The site of the items with this origin, or NO_INDEX.
uint32_t sites_owner(const struct allocation_sites *sites, struct item_origin origin);

// The site that stands for the defect which this one is part of. Takes and gives NO_INDEX too.
uint32_t sites_defect(const struct allocation_sites *sites, uint32_t site);
void sites_join(struct allocation_sites *sites, uint32_t a, uint32_t b);

// A hash of the JavaScript frames.
uint64_t stack_script_hash(struct stack stack);

void sites_free(struct allocation_sites *sites);
