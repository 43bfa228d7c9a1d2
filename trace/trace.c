// Builds a trace's tables from its core records, and passes the other records on.
#include "trace/trace.h"

enum { MAX_STACK_DEPTH = 1024 };

static struct bytes keep(struct trace *trace, struct bytes bytes)
{
    return (struct bytes){(const uint8_t *)arena_text(&trace->arena, bytes), bytes.size};
}

static void add_frame(struct trace *trace, uint32_t context, struct frame_record record)
{
    struct frame frame = {
        .function = trace_string(trace, context, record.name),
        .url = trace_string(trace, context, record.url),
        .line = (uint32_t)record.line,
        .column = (uint32_t)record.column,
    };
    const struct trace_module *module = trace_module(trace, context, record.module);
    if (module) {
        frame.module = module->name;
        frame.module_hash = module->hash;
        frame.index = (uint32_t)record.index;
        frame.offset = (uint32_t)record.offset;
    }
    vec_push(&trace->contexts.items[context].frames, frame);
}

static void add_stack(struct trace *trace, struct trace_context *context, struct cursor *payload)
{
    struct cursor ids = cursor_of(stack_record_read(payload).frames);
    struct stack stack = {0};
    for (struct cursor ahead = ids; cursor_left(&ahead) && stack.count < MAX_STACK_DEPTH;) {
        uint64_t id = cursor_uleb(&ahead);
        if (id - 1 >= context->frames.count) {
            cursor_fail(payload);
            return;
        }
        stack.count++;
    }
    stack.frames = arena_new(&trace->arena, stack.count, sizeof *stack.frames);
    for (size_t i = 0; i < stack.count; i++)
        stack.frames[i] = context->frames.items[cursor_uleb(&ids) - 1];
    vec_push(&context->stacks, stack);
}

static void add_module(struct trace *trace, uint32_t context, struct module_record record)
{
    struct trace_module module = {
        .name = trace_string(trace, context, record.name),
        .url = trace_string(trace, context, record.url),
        .hash = record.hash,
    };
    vec_push(&trace->contexts.items[context].modules, module);
}

static void add_module_bytes(struct trace *trace, struct module_bytes_record record)
{
    uint32_t next = (uint32_t)trace->blobs.count;
    if (map_get_or_set(&trace->blob_by_module_hash, record.hash, next) == next)
        vec_push(&trace->blobs, keep(trace, record.bytes));
}

static void add_resource(struct trace *trace, struct resource_record record)
{
    if (names_intern(&trace->resource_urls, record.url) == trace->resources.count)
        vec_push(&trace->resources, keep(trace, record.bytes));
}

static void describe_context(struct trace *trace, uint32_t index, struct context_record record)
{
    struct trace_context *context = &trace->contexts.items[index];
    context->kind = trace_string(trace, index, record.kind);
    context->url = trace_string(trace, index, record.url);
    context->origin_us = record.origin_us;
}

static void add_context_record(struct trace *trace, uint32_t index, struct record *record)
{
    struct trace_context *context = &trace->contexts.items[index];
    struct cursor *payload = &record->payload;
    switch (record->type) {
    case RECORD_STRING:
        vec_push(&context->strings, names_intern(&trace->names, string_record_read(payload).text));
        break;
    case RECORD_FRAME:
        add_frame(trace, index, frame_record_read(payload));
        break;
    case RECORD_STACK:
        add_stack(trace, context, payload);
        break;
    case RECORD_CONTEXT:
        describe_context(trace, index, context_record_read(payload));
        break;
    case RECORD_LOSS:
        context->lost_records += loss_record_read(payload).records;
        break;
    case RECORD_MODULE:
        add_module(trace, index, module_record_read(payload));
        break;
    default:
        break;
    }
}

static void add_core_record(struct trace *trace, uint32_t context, struct record *record)
{
    struct cursor *payload = &record->payload;
    if (record->type == RECORD_WARNING)
        names_intern(&trace->warnings, warning_record_read(payload).text);
    else if (record->type == RECORD_MODULE_BYTES)
        add_module_bytes(trace, module_bytes_record_read(payload));
    else if (context != NO_INDEX)
        add_context_record(trace, context, record);
    else if (record->type == RECORD_RESOURCE)
        add_resource(trace, resource_record_read(payload));
    else if (record->type == RECORD_FINISH)
        trace->finish_reason = arena_text(&trace->arena, finish_record_read(payload).reason);
}

static uint32_t find_or_add_context(struct trace *trace, uint64_t key)
{
    uint32_t index = map_get_or_set(&trace->context_by_key, key, (uint32_t)trace->contexts.count);
    if (index == trace->contexts.count)
        vec_push(&trace->contexts, (struct trace_context){.key = key, .kind = "", .url = ""});
    return index;
}

bool trace_add_records(struct trace *trace, uint64_t key, struct cursor *records,
                       struct record_visitor visitor, struct error *error)
{
    names_intern(&trace->names, bytes_of(""));
    uint32_t context = key == COLLECTOR_KEY ? NO_INDEX : find_or_add_context(trace, key);
    if (trace->contexts.count > TRACE_MAX_CONTEXTS)
        return fail(error, "it has more than %d pages, frames and workers", TRACE_MAX_CONTEXTS);

    struct record record;
    while (record_next(records, &record)) {
        if (record.type < RECORD_EVENT)
            add_core_record(trace, context, &record);
        else if (visitor.visit && !visitor.visit(visitor.data, context, &record, error))
            return false;
        if (UNLIKELY(record.payload.failed))
            return fail(error, "a record of type %u is malformed", (unsigned)record.type);
    }
    return !records->failed || fail(error, "a record runs past the end of its frame");
}

void trace_warn(struct trace *trace, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    names_intern(&trace->warnings, buffer_bytes(&text));
    buffer_free(&text);
}

struct stack trace_stack(const struct trace *trace, uint32_t context, uint64_t id)
{
    if (context >= trace->contexts.count || id - 1 >= trace->contexts.items[context].stacks.count)
        return (struct stack){0};
    return trace->contexts.items[context].stacks.items[id - 1];
}

const struct trace_module *trace_module(const struct trace *trace, uint32_t context, uint64_t id)
{
    if (context >= trace->contexts.count || id - 1 >= trace->contexts.items[context].modules.count)
        return NULL;
    return &trace->contexts.items[context].modules.items[id - 1];
}

struct bytes trace_module_bytes(const struct trace *trace, uint64_t hash)
{
    uint32_t index = map_get(&trace->blob_by_module_hash, hash);
    return index == NO_INDEX ? (struct bytes){0} : trace->blobs.items[index];
}

struct bytes trace_resource(const struct trace *trace, const char *url)
{
    uint32_t index = names_find(&trace->resource_urls, bytes_of(url));
    return index == NO_INDEX ? (struct bytes){0} : trace->resources.items[index];
}

void trace_free(struct trace *trace)
{
    for (size_t i = 0; i < trace->contexts.count; i++) {
        struct trace_context *context = &trace->contexts.items[i];
        vec_free(&context->strings);
        vec_free(&context->frames);
        vec_free(&context->stacks);
        vec_free(&context->modules);
    }
    vec_free(&trace->contexts);
    map_free(&trace->context_by_key);
    names_free(&trace->names);
    names_free(&trace->warnings);
    vec_free(&trace->blobs);
    map_free(&trace->blob_by_module_hash);
    names_free(&trace->resource_urls);
    vec_free(&trace->resources);
    arena_free(&trace->arena);
    *trace = (struct trace){0};
}
