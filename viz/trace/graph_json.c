// Writes contexts, nodes, edges and requests.
#include "viz/trace/graph_json.h"

#include "causal/reach.h"

static void write_note(struct json *json, const struct graph *graph, uint32_t event,
                       const struct note *note)
{
    const char *name = graph_text(graph, note->name);
    if (note->kind == NOTE_MARK) {
        json_string(json, NULL, name);
        return;
    }
    json_open_object(json, NULL);
    if (note->kind == NOTE_ERROR) {
        json_string(json, "message", name);
        json_stack(json, "stack", graph_stack(graph, event, note->detail));
    } else {
        json_string(json, "module", graph_module(graph, event, note));
        json_string(json, note->kind == NOTE_EXPORT ? "export" : "import",
                    note->minified ? graph_text(graph, note->minified) : name);
        if (note->minified)
            json_string(json, "name", name);
        json_integer(json, "calls", note->count);
    }
    json_close_object(json);
}

static void write_notes(struct json *json, const struct graph *graph, uint32_t event,
                        enum note_kind kind, const char *key)
{
    bool is_open = kind == NOTE_MARK || kind == NOTE_EXPORT;
    if (is_open)
        json_open_array(json, key);
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind != kind)
            continue;
        if (!is_open)
            json_open_array(json, key);
        is_open = true;
        write_note(json, graph, event, note);
    }
    if (is_open)
        json_close_array(json);
}

void json_event_members(struct json *json, const struct graph *graph, uint32_t index)
{
    const struct event *event = &graph->events.items[index];
    json_integer(json, "id", index);
    json_string(json, "kind", graph_text(graph, event->kind));
    json_string(json, "label", graph_text(graph, event->label));
    json_integer(json, "context", event->context);
    json_integer(json, "start_us", (int64_t)event->start_us);
    json_integer(json, "duration_us", event->duration_us);
    json_integer(json, "own_us", event->own_us);
    json_string(json, "cause",
                event->is_root              ? "root"
                : graph_cause(graph, index) ? "known"
                                            : "unknown");
    write_notes(json, graph, index, NOTE_MARK, "marks");
    write_notes(json, graph, index, NOTE_EXPORT, "wasm");
    write_notes(json, graph, index, NOTE_IMPORT, "imports");
    write_notes(json, graph, index, NOTE_ERROR, "errors");
}

void json_action_members(struct json *json, const struct graph *graph, const struct edge *edge)
{
    const struct action *action = graph_action(graph, edge->from, edge->action);
    json_string(json, "action", graph_text(graph, action->name));
    json_stack(json, "stack", graph_stack(graph, edge->from, action->stack));
}

void json_index(struct json *json, const char *key, uint32_t index)
{
    if (index == NO_INDEX)
        json_null(json, key);
    else
        json_integer(json, key, index);
}

void json_request_members(struct json *json, const struct graph *graph,
                          const struct request *request)
{
    json_integer(json, "id", request - graph->requests.items);
    json_string(json, "url", graph_text(graph, request->url));
    json_string(json, "type", graph_text(graph, request->type));
    json_integer(json, "start_us", (int64_t)request->start_us);
    json_integer(json, "duration_us", (int64_t)request->duration_us);
    json_integer(json, "bytes", (int64_t)request->bytes);
    json_integer(json, "status", request->status);
    if (request->failure)
        json_string(json, "failure", graph_text(graph, request->failure));
    json_index(json, "event", request->event);
    json_index(json, "parent", request->parent);
}

void json_cost_members(struct json *json, struct cost cost)
{
    json_integer(json, "events", (int64_t)cost.events);
    json_integer(json, "time_us", (int64_t)cost.time_us);
    json_integer(json, "wasm_calls", (int64_t)cost.wasm_calls);
    json_integer(json, "requests", (int64_t)cost.requests);
    json_integer(json, "bytes", (int64_t)cost.bytes);
}

void json_warnings_member(struct json *json, const struct graph *graph)
{
    json_open_array(json, "warnings");
    for (uint32_t i = 0; i < graph->trace.warnings.texts.count; i++)
        json_string(json, NULL, names_text(&graph->trace.warnings, i));
    json_close_array(json);
}

static void write_contexts(struct json *json, const struct graph *graph)
{
    json_open_array(json, "contexts");
    for (uint32_t i = 0; i < graph->trace.contexts.count; i++) {
        json_open_object(json, NULL);
        json_integer(json, "id", i);
        json_string(json, "kind", graph->trace.contexts.items[i].kind);
        json_string(json, "url", graph->trace.contexts.items[i].url);
        json_close_object(json);
    }
    json_close_array(json);
}

void json_edge(struct json *json, const struct graph *graph, const struct edge *edge, uint32_t to)
{
    json_open_object(json, NULL);
    json_integer(json, "from", edge->from);
    json_integer(json, "to", to);
    json_string(json, "kind", edge_kind_name(edge->kind));
    json_action_members(json, graph, edge);
    json_close_object(json);
}

static void write_edges_to(struct json *json, const struct graph *graph, uint32_t event,
                           const bool *shown)
{
    struct edges edges = graph_edges(graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (!shown || shown[edge->from])
            json_edge(json, graph, edge, event);
    }
}

static void write_requests(struct json *json, const struct graph *graph, const bool *shown)
{
    json_open_array(json, "requests");
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (shown && (request->event == NO_INDEX || !shown[request->event]))
            continue;
        json_open_object(json, NULL);
        json_request_members(json, graph, request);
        json_close_object(json);
    }
    json_close_array(json);
}

void write_graph_json(FILE *stream, const struct graph *graph, const bool *shown)
{
    struct json json = {.stream = stream, .line_depth = 2};
    size_t count = graph->events.count;
    json_open_object(&json, NULL);
    json_integer(&json, "version", 1);
    json_real(&json, "rooted_share", count ? (double)graph_count_rooted(graph) / (double)count : 1);
    json_real(&json, "known_cause_share",
              count ? (double)graph_count_known(graph) / (double)count : 1);
    json_warnings_member(&json, graph);
    write_contexts(&json, graph);

    json_open_array(&json, "nodes");
    for (uint32_t event = 0; event < count; event++) {
        if (shown && !shown[event])
            continue;
        json_open_object(&json, NULL);
        json_event_members(&json, graph, event);
        json_close_object(&json);
    }
    json_close_array(&json);

    json_open_array(&json, "edges");
    for (uint32_t event = 0; event < count; event++) {
        if (!shown || shown[event])
            write_edges_to(&json, graph, event, shown);
    }
    json_close_array(&json);
    write_requests(&json, graph, shown);
    json_close_object(&json);
}
