// Reads a graph, and answers the simple questions about it.
#include "causal/graph.h"

#include "causal/builder.h"
#include "trace/reader.h"

bool graph_read(struct graph *graph, const char *path, struct record_visitor others,
                struct error *error)
{
    struct graph_builder builder = {.graph = graph, .others = others};
    bool ok = trace_read(&graph->trace, path, builder_visitor(&builder), error);
    if (ok)
        builder_finish(&builder);
    builder_free(&builder);
    return ok;
}

void graph_free(struct graph *graph)
{
    for (size_t i = 0; i < graph->contexts.count; i++) {
        vec_free(&graph->contexts.items[i].events);
        vec_free(&graph->contexts.items[i].actions);
    }
    vec_free(&graph->contexts);
    vec_free(&graph->events);
    vec_free(&graph->edges);
    vec_free(&graph->notes);
    vec_free(&graph->requests);
    trace_free(&graph->trace);
    *graph = (struct graph){0};
}

uint32_t graph_find(const struct graph *graph, uint64_t key, uint64_t agent_id)
{
    uint32_t index = map_get(&graph->trace.context_by_key, key);
    if (index >= graph->contexts.count)
        return NO_INDEX;
    const struct graph_context *context = &graph->contexts.items[index];
    for (size_t low = 0, high = context->events.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        uint32_t event = context->events.items[middle];
        if (graph->events.items[event].agent_id == agent_id)
            return event;
        if (graph->events.items[event].agent_id < agent_id)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_INDEX;
}

const char *graph_module(const struct graph *graph, uint32_t event, const struct note *call)
{
    const struct trace_module *module =
        trace_module(&graph->trace, graph->events.items[event].context, call->detail);
    return module ? module->name : "";
}

const struct edge *graph_cause(const struct graph *graph, uint32_t event)
{
    if (graph->events.items[event].is_root)
        return NULL;
    const struct edge *last[EDGE_KINDS] = {0};
    struct edges edges = graph_edges(graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (!last[edge->kind] || edge->from >= last[edge->kind]->from)
            last[edge->kind] = edge;
    }
    return last[EDGE_TRIGGER] ? last[EDGE_TRIGGER] : last[EDGE_JOIN];
}

bool graph_cause_is_known(const struct graph *graph, uint32_t event)
{
    return graph->events.items[event].is_root || graph_cause(graph, event);
}

size_t graph_count_known(const struct graph *graph)
{
    size_t count = 0;
    for (uint32_t event = 0; event < graph->events.count; event++)
        count += graph_cause_is_known(graph, event);
    return count;
}

uint64_t graph_wasm_calls(const struct graph *graph, uint32_t event)
{
    uint64_t calls = 0;
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++)
        calls += note->kind == NOTE_EXPORT ? note->count : 0;
    return calls;
}

const char *edge_kind_name(enum edge_kind kind)
{
    static const char *const names[EDGE_KINDS] = {"trigger", "registration", "join"};
    return names[kind];
}
