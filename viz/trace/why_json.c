// Writes a chain whole: JSON is never folded.
#include "causal/chain.h"
#include "viz/trace/graph_json.h"
#include "viz/trace/why.h"

static void write_subject(struct json *json, const struct why_subject *subject)
{
    json_open_object(json, subject->member);
    json_integer(json, "number", (int64_t)subject->number);
    json_string(json, "kind", subject->kind);
    json_string(json, "text", subject->text);
    json_string(json, "doubt", subject->doubt);
    json_stack(json, "stack", subject->stack);
    json_close_object(json);
}

static void write_step(struct json *json, const struct graph *graph, const struct step *step)
{
    json_open_object(json, NULL);
    json_event_members(json, graph, step->event);
    if (step->edge) {
        json_string(json, "edge", edge_kind_name(step->edge->kind));
        json_action_members(json, graph, step->edge);
    }
    json_open_array(json, "other_edges");
    struct edges edges = graph_edges(graph, step->event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (edge != step->edge)
            json_edge(json, graph, edge, step->event);
    }
    json_close_array(json);
    json_close_object(json);
}

void write_why_json(FILE *stream, const struct why *why)
{
    const struct graph *graph = why->graph;
    uint32_t event = why->selection.event;
    struct chain chain = event == NO_INDEX ? (struct chain){0} : chain_of(graph, event);
    struct json json = {.stream = stream, .line_depth = 2};
    json_open_object(&json, NULL);
    json_integer(&json, "version", 1);
    json_index(&json, "event", event);
    json_bool(&json, "known",
              chain.steps.count && graph->events.items[chain.steps.items[0].event].is_root);
    if (why->subject.member)
        write_subject(&json, &why->subject);
    if (why->selection.request) {
        json_open_object(&json, "request");
        json_request_members(&json, graph, why->selection.request);
        json_close_object(&json);
    }
    json_open_array(&json, "chain");
    for (size_t i = 0; i < chain.steps.count; i++)
        write_step(&json, graph, &chain.steps.items[i]);
    json_close_array(&json);
    json_warnings_member(&json, graph);
    json_close_object(&json);
    chain_free(&chain);
}
