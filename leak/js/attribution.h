// What the diagnostic rounds saw of who makes each leak grow, and its way into the report.
#pragma once

#include "base/error.h"
#include "leak/js/origins.h"
#include "leak/report.h"
#include "trace/trace.h"

// A stack and an event in the trace.
struct moment {
    uint64_t key;
    uint64_t event;
    uint64_t stack;
};

// A probe saw a leak root grow, or being replaced.
struct probe_hit {
    uint32_t leak;
    struct moment moment;
    const char *action;
    const char *detail; // a listener's type, or ""
};

// The innermost function of an origin was run.
struct breakpoint_hit {
    uint32_t origin;
    struct moment moment;
};

// Zeroed, it is empty. It borrows its texts and stacks. The caller calls
// attribution_free.
struct attribution {
    VEC(struct probe_hit) probe_hits;
    struct origins origins;
    VEC(struct breakpoint_hit) breakpoint_hits;
};

void attribution_write(const struct attribution *attribution, struct buffer *records);

// Takes in one of those records, unless it names no root or origin that there is. Passes over other
// types.
void attribution_read(struct attribution *attribution, struct record *record, size_t root_count,
                      struct arena *arena);

// Gives the leaks their stacks, without symbols or causes, and listeners their types.
void attribution_apply(const struct attribution *attribution, const struct trace *trace,
                       struct leak *leaks, size_t count, struct arena *arena);

// Once stacks are resolved: drops the allocation stacks that add nothing to those before them.
void attribution_trim(struct leak *leak);

void attribution_free(struct attribution *attribution);
