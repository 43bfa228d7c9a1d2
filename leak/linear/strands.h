// Splits what grows in a pool by the stacks that made it.
#pragma once

#include "leak/linear/growth.h"
#include "trace/trace.h"

// The leaked items of one calling context and one stack.
struct strand {
    const struct holding *holding; // NULL if its items come from contexts that never repeat
    const struct sample *sample;   // the latest; NULL if no stack was taken
    struct stack stack;            // the trace's
    struct growth growth;
    struct amount live; // of the items that have this stack
    uint32_t defect;    // the index of another strand of the same defect, or its own
};

// It borrows from the pool and the trace. Its owner calls strands_free.
struct strands {
    const struct pool *pool;
    VEC(struct strand) all;
    struct map by_sample;
    struct map by_context; // for the items that have no stack
};

void strands_find(struct strands *strands, const struct pool *pool, const struct trace *trace);

// The strand of the items with this birth, or NO_INDEX.
uint32_t strands_owner(const struct strands *strands, struct birth birth);

// The strand that stands for the defect which this one is part of. Takes and gives NO_INDEX too.
uint32_t strands_defect(const struct strands *strands, uint32_t strand);
void strands_join(struct strands *strands, uint32_t a, uint32_t b);

// A hash of the JavaScript frames.
uint64_t stack_script_hash(struct stack stack);

void strands_free(struct strands *strands);
