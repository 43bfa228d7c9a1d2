// Writes a trace of a busy page and its worker, with as many events as is asked.
// Usage: make_trace EVENTS FILE
//
// Its records follow those of a real page in kind, order and size. The last event has the mark
// "end".
#include <stdio.h>
#include <stdlib.h>

#include "base/hash.h"
#include "trace/writer.h"

enum { CONTEXTS = 2, BATCH_SIZE = 64 << 10, LABELS = 200, STACKS = 200, STACK_DEPTH = 8 };

// The ids of the strings that each context begins with; the labels follow.
enum {
    PAGE = 1,
    WORKER,
    URL,
    TIMER,
    LISTENER,
    MESSAGE,
    SET_TIMEOUT,
    POST_MESSAGE,
    END,
    FIRST_LABEL
};

struct context {
    uint64_t key;
    struct buffer records;
    uint64_t last_id;
    uint64_t pending; // the action that causes its next event
    uint64_t code;    // the callback that it names
    uint64_t link;    // of a message on its way to it, or 0
};

static uint64_t below(uint64_t limit)
{
    static uint64_t draws;
    return hash_number(++draws) % limit;
}

static void add_string(struct context *context, const char *text)
{
    string_record_write(&context->records, (struct string_record){bytes_of(text)});
}

static void begin_context(struct context *context, uint64_t kind)
{
    static const char *const STRINGS[] = {"page",       "worker",      "http://localhost/app.js",
                                          "timer",      "listener",    "message",
                                          "setTimeout", "postMessage", "end"};
    struct buffer *records = &context->records;
    for (size_t i = 0; i < LENGTH_OF(STRINGS); i++)
        add_string(context, STRINGS[i]);
    for (unsigned i = 0; i < LABELS; i++) {
        char label[] = {'u', 'p', 'd', 'a', 't', 'e', (char)('A' + i / 26), (char)('a' + i % 26),
                        '\0'};
        add_string(context, label);
        frame_record_write(records, (struct frame_record){FIRST_LABEL + i, URL, 1 + i, 1});
    }
    for (unsigned i = 0; i < STACKS; i++) {
        struct buffer frames = {0};
        for (unsigned depth = 0; depth < STACK_DEPTH; depth++)
            buffer_uleb(&frames, 1 + below(LABELS));
        stack_record_write(records, (struct stack_record){buffer_bytes(&frames)});
        buffer_free(&frames);
    }
    context_record_write(records, (struct context_record){kind, URL, UINT64_C(1700000000000000)});
    module_record_write(records, (struct module_record){URL, URL, 1});
}

static uint64_t add_action(struct context *context, uint64_t event, uint64_t name, uint64_t stack)
{
    action_record_write(&context->records,
                        (struct action_record){++context->last_id, event, name, stack});
    return context->last_id;
}

// Gives the event's id. Most events run one of a few callbacks, as in a real app.
static uint64_t add_event(struct context *context, struct context *other, uint64_t *time_us)
{
    struct buffer *records = &context->records;
    uint64_t id = ++context->last_id;
    uint64_t code = context->code;
    uint64_t kind = context->link ? MESSAGE : code % 2 ? LISTENER : TIMER;
    event_record_write(records,
                       (struct event_record){id, kind, FIRST_LABEL + code, *time_us, id == 1});
    if (context->link)
        receive_record_write(records, (struct receive_record){context->link, id, 0});
    else if (context->pending)
        edge_record_write(records, (struct edge_record){context->pending, id, 0});
    if (kind != TIMER)
        edge_record_write(records, (struct edge_record){2, id, 1});
    context->link = 0;
    context->code = below(1 + below(1 + below(LABELS)));
    context->pending = add_action(context, id, SET_TIMEOUT, 1 + context->code);
    if (below(8) == 0) {
        uint64_t action = add_action(context, id, POST_MESSAGE, 1 + code);
        other->link = context->key + action;
        send_record_write(records, (struct send_record){action, other->link});
    }
    if (code % 4 == 0)
        export_calls_record_write(
            records, (struct export_calls_record){id, 1, FIRST_LABEL + code, 1 + below(9)});
    uint64_t duration = 100 * below(3);
    event_end_record_write(records, (struct event_end_record){id, duration, duration});
    *time_us += duration + 100 * below(2);
    return id;
}

static void send(struct trace_writer *writer, struct context *context)
{
    trace_writer_add(writer, context->key, buffer_bytes(&context->records));
    context->records.size = 0;
}

static void write_events(struct trace_writer *writer, uint64_t count)
{
    struct context contexts[CONTEXTS] = {{UINT64_C(1) << 51}, {UINT64_C(1) << 52}};
    begin_context(&contexts[0], PAGE);
    begin_context(&contexts[1], WORKER);
    uint64_t time_us = 0;
    for (uint64_t left = count; left > 0; left--) {
        bool in_worker = below(4) == 0;
        struct context *context = &contexts[in_worker];
        uint64_t id = add_event(context, &contexts[!in_worker], &time_us);
        if (left == 1)
            mark_record_write(&context->records, (struct mark_record){id, END});
        if (context->records.size >= BATCH_SIZE)
            send(writer, context);
    }
    for (size_t i = 0; i < CONTEXTS; i++) {
        send(writer, &contexts[i]);
        buffer_free(&contexts[i].records);
    }
}

int main(int count, char **arguments)
{
    struct error error = {"usage: make_trace EVENTS FILE"};
    struct trace_writer *writer =
        count == 3 ? trace_writer_open(arguments[2], OUTPUT_SHARED, &error) : NULL;
    if (writer)
        write_events(writer, strtoull(arguments[1], NULL, 10));
    bool ok = writer && trace_writer_finish(writer, "done", &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    trace_writer_free(writer);
    return !ok;
}
