// What every reader of a trace needs: its contexts, strings, stacks, modules and warnings.
//
// A zeroed trace is empty. It owns all that it hands out; its owner calls trace_free.
#pragma once

#include "base/error.h"
#include "base/frame.h"
#include "base/names.h"
#include "trace/format.h"
#include "trace/records.h"

struct trace_module {
    const char *name;
    const char *url;
    uint64_t hash;
};

// A page, frame or worker. The ids in its records count from 1 into these vectors.
struct trace_context {
    uint64_t key; // the agent's own name for it
    const char *kind;
    const char *url;
    uint64_t origin_us;
    uint64_t lost_records;
    VEC(uint32_t) strings; // into trace.names
    VEC(struct frame) frames;
    VEC(struct stack) stacks;
    VEC(struct trace_module) modules;
};

struct trace {
    struct arena arena;
    struct names names; // the strings of all contexts; the first is ""
    VEC(struct trace_context) contexts;
    struct map context_by_key;
    struct names warnings;
    VEC(struct bytes) blobs;
    struct map blob_by_module_hash;
    struct names resource_urls;
    VEC(struct bytes) resources; // in step with resource_urls
    const char *finish_reason;   // NULL if the trace was cut off
};

// Gets each record that the trace does not keep itself. `context` is an index into
// trace->contexts, or NO_INDEX for the collector's own records. The payload lasts for the call.
struct record_visitor {
    bool (*visit)(void *data, uint32_t context, struct record *record, struct error *error);
    void *data;
};

// Takes in whole records of the context `key`. `visitor.visit` may be NULL.
bool trace_add_records(struct trace *trace, uint64_t key, struct cursor *records,
                       struct record_visitor visitor, struct error *error) MUST_CHECK;

// Adds a warning, unless it is there already.
void trace_warn(struct trace *trace, const char *format, ...) PRINTF_LIKE(2, 3);

// The index in trace->names of a STRING field. An id that was never defined is "".
static inline uint32_t trace_name(const struct trace *trace, uint32_t context, uint64_t id)
{
    if (context >= trace->contexts.count)
        return 0;
    const struct trace_context *owner = &trace->contexts.items[context];
    return id - 1 < owner->strings.count ? owner->strings.items[id - 1] : 0;
}

static inline const char *trace_string(const struct trace *trace, uint32_t context, uint64_t id)
{
    return names_text(&trace->names, trace_name(trace, context, id));
}

// The stack of a STACK field; empty if there is none. Its frames may be edited, to add symbols.
struct stack trace_stack(const struct trace *trace, uint32_t context, uint64_t id);

// NULL if there is none. Valid until more records are added.
const struct trace_module *trace_module(const struct trace *trace, uint32_t context, uint64_t id);

// These two give NULL data if the trace does not hold the bytes.
struct bytes trace_module_bytes(const struct trace *trace, uint64_t hash);
struct bytes trace_resource(const struct trace *trace, const char *url);

void trace_free(struct trace *trace);
