// Each context is a thread, each event a slice, and each edge a flow.
//
// A viewer wants slices that nest, and binds a flow to the slice that is open at its time. A page's
// clock is coarse, and its events may overlap, so slices are moved by microseconds until each has a
// start of its own, after those of its causes; and one that overlaps the next ends where that
// begins.
#include "viz/trace/perfetto.h"

#include "viz/trace/graph_json.h"
#include "viz/trace/wording.h"

enum { PROCESS = 1 };

struct slice {
    uint64_t start;
    uint64_t end;
};

struct thread {
    VEC(uint32_t) open; // outermost first
    uint64_t free_from;
};

static uint64_t end_of(const struct event *event)
{
    return event->start_us + event->duration_us;
}

static void close_slice(struct thread *thread, struct slice *slices, uint64_t latest_end)
{
    struct slice *slice = &slices[vec_pop(&thread->open)];
    slice->end = MAX_OF(MIN_OF(slice->end, latest_end), thread->free_from);
    thread->free_from = slice->end;
}

static void open_slice(const struct graph *graph, struct thread *thread, struct slice *slices,
                       uint32_t index)
{
    const struct event *event = &graph->events.items[index];
    while (thread->open.count) {
        const struct event *outer = &graph->events.items[vec_last(&thread->open)];
        if (event->start_us < end_of(outer) && end_of(event) <= end_of(outer))
            break;
        close_slice(thread, slices, event->start_us);
    }
    uint64_t start = MAX_OF(event->start_us, thread->free_from);
    struct edges edges = graph_edges(graph, index);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++)
        start = MAX_OF(start, slices[edge->from].start + 2);

    // Its flows leave and arrive at start + 1, which no other slice touches.
    slices[index] = (struct slice){start, end_of(event)};
    thread->free_from = start + 2;
    vec_push(&thread->open, index);
}

static struct slice *lay_out(const struct graph *graph)
{
    struct slice *slices = memory_new(graph->events.count, sizeof *slices);
    struct thread *threads = memory_new(graph->contexts.count, sizeof *threads);
    for (uint32_t event = 0; event < graph->events.count; event++)
        open_slice(graph, &threads[graph->events.items[event].context], slices, event);
    for (size_t i = 0; i < graph->contexts.count; i++) {
        while (threads[i].open.count)
            close_slice(&threads[i], slices, UINT64_MAX);
        vec_free(&threads[i].open);
    }
    free(threads);
    return slices;
}

// The caller closes the object.
static void open_entry(struct json *json, const char *phase, const char *category, const char *name,
                       uint32_t context, uint64_t time_us)
{
    json_open_object(json, NULL);
    json_string(json, "ph", phase);
    json_string(json, "cat", category);
    json_string(json, "name", name);
    json_integer(json, "pid", PROCESS);
    json_integer(json, "tid", (int64_t)context + PROCESS + 1);
    json_integer(json, "ts", (int64_t)time_us);
}

static void write_name(struct json *json, const char *what, uint32_t context, const char *name)
{
    open_entry(json, "M", "__metadata", what, context, 0);
    json_open_object(json, "args");
    json_string(json, "name", name);
    json_close_object(json);
    json_close_object(json);
}

static void write_slice(struct json *json, const struct graph *graph, uint32_t index,
                        struct slice slice)
{
    const struct event *event = &graph->events.items[index];
    open_entry(json, "X", graph_text(graph, event->kind), event_caption(graph, index).text,
               event->context, slice.start);
    json_integer(json, "dur", (int64_t)(slice.end - slice.start));
    json_open_object(json, "args");
    json_event_members(json, graph, index);
    const struct edge *cause = graph_cause(graph, index);
    if (cause)
        json_action_members(json, graph, cause);
    json_close_object(json);
    json_close_object(json);

    struct notes notes = graph_notes(graph, index);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind != NOTE_MARK && note->kind != NOTE_ERROR)
            continue;
        open_entry(json, "i", note->kind == NOTE_MARK ? "mark" : "error",
                   graph_text(graph, note->name), event->context, slice.start);
        json_string(json, "s", "p");
        json_close_object(json);
    }
}

static void write_flow(struct json *json, const struct graph *graph, const struct edge *edge,
                       uint32_t to, const struct slice *slices)
{
    const char *name = graph_text(graph, graph_action(graph, edge->from, edge->action)->name);
    for (int is_end = 0; is_end < 2; is_end++) {
        uint32_t event = is_end ? to : edge->from;
        open_entry(json, is_end ? "f" : "s", edge_kind_name(edge->kind), name,
                   graph->events.items[event].context, slices[event].start + 1);
        json_integer(json, "id", edge - graph->edges.items + 1);
        if (is_end)
            json_string(json, "bp", "e");
        json_close_object(json);
    }
}

static void write_request(struct json *json, const struct graph *graph,
                          const struct request *request)
{
    struct caption name = url_caption(graph, graph_text(graph, request->url));
    for (int is_end = 0; is_end < 2; is_end++) {
        open_entry(json, is_end ? "e" : "b", "network", "request", 0,
                   request->start_us + (is_end ? request->duration_us : 0));
        json_string(json, "id", format_caption("0x%tx", request - graph->requests.items + 1).text);
        if (!is_end) {
            json_open_object(json, "args");
            json_string(json, "name", name.text);
            json_request_members(json, graph, request);
            json_close_object(json);
        }
        json_close_object(json);
    }
}

void write_perfetto(FILE *stream, const struct graph *graph, const bool *shown)
{
    struct slice *slices = lay_out(graph);
    struct json json = {.stream = stream, .line_depth = 2};
    json_open_object(&json, NULL);
    json_open_array(&json, "traceEvents");
    write_name(&json, "process_name", 0, "wcause");
    for (uint32_t context = 0; context < graph->contexts.count; context++)
        write_name(&json, "thread_name", context, context_caption(graph, context).text);
    for (uint32_t event = 0; event < graph->events.count; event++) {
        if (shown && !shown[event])
            continue;
        write_slice(&json, graph, event, slices[event]);
        struct edges edges = graph_edges(graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
            if (!shown || shown[edge->from])
                write_flow(&json, graph, edge, event, slices);
        }
    }
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (!shown || (request->event != NO_INDEX && shown[request->event]))
            write_request(&json, graph, request);
    }
    json_close_array(&json);
    json_string(&json, "displayTimeUnit", "ms");
    json_open_object(&json, "metadata");
    json_warnings_member(&json, graph);
    json_close_object(&json);
    json_close_object(&json);
    free(slices);
}
