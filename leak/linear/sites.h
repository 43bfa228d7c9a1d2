// Splits what grows in a pool by the stacks that made it.
#pragma once

#include "leak/linear/growth.h"
#include "trace/trace.h"

// The leaked items of one call path and one stack.
struct allocation_site {
    const struct verdict *verdict; // on its call path, or on the rest of the pool
    const struct sample *sample;   // the latest; NULL if no stack was taken
    struct stack stack;            // the trace's
    double item_share;             // its part of that growth
    double byte_share;
    uint64_t moments;    // a hash of the events that made its items, if few rounds have any; or 0
    uint32_t defect;     // the index of another site of the same defect, or its own
    uint32_t slot_bytes; // if its blocks are the chunks of a pool; or 0
};

// Whether it has ever larger items, rather than ever more.
static inline bool site_swells(const struct allocation_site *site)
{
    return !site->verdict->judgement.gains_items;
}

// It borrows from the pool, its growth and the trace. Its owner calls sites_free.
struct allocation_sites {
    const struct pool *pool;
    VEC(struct allocation_site) all;
    struct map by_sample;
    struct map by_call_path; // for the items that have no stack
};

void sites_find(struct allocation_sites *sites, const struct pool *pool,
                const struct pool_growth *growth, const struct trace *trace);

// The site of the items with this origin, or NO_INDEX.
uint32_t sites_owner(const struct allocation_sites *sites, struct item_origin origin);

// The site that stands for the defect which this one is part of. Takes and gives NO_INDEX too.
uint32_t sites_defect(const struct allocation_sites *sites, uint32_t site);
void sites_join(struct allocation_sites *sites, uint32_t a, uint32_t b);

// Adds a frame's place to a hash.
uint64_t frame_hash(uint64_t hash, const struct frame *frame, bool with_column);

// A hash of the JavaScript frames.
uint64_t stack_script_hash(struct stack stack);

void sites_free(struct allocation_sites *sites);
