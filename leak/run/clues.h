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
struct sighting {
    uint32_t leak;
    struct moment moment;
    const char *action;
    const char *detail; // a listener's type, or ""
};

// The innermost function of an origin was run.
struct hit {
    uint32_t origin;
    struct moment moment;
};

// Zeroed, it is empty. Its texts and stacks are in the report's arena. The caller calls clues_free.
struct clues {
    VEC(struct sighting) sightings;
    struct origins origins;
    VEC(struct hit) hits;
};

// Gives the leaks their stacks, without symbols or causes, and listeners their types.
void clues_apply(const struct clues *clues, const struct trace *trace, struct leak_report *report);

// Once stacks are resolved: drops the allocation stacks that add nothing to those before them.
void clues_trim(struct leak *leak);

void clues_free(struct clues *clues);
