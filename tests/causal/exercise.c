// Checks what a graph promises, then writes all that can be written of it.
#include "tests/causal/exercise.h"

#include "causal/search.h"
#include "viz/trace/blame.h"
#include "viz/trace/dot_label.h"
#include "viz/trace/event_list.h"
#include "viz/trace/graph_json.h"
#include "viz/trace/perfetto.h"
#include "viz/trace/report/page.h"
#include "viz/trace/roles.h"
#include "viz/trace/why.h"

static void check_order(const struct graph *graph)
{
    for (uint32_t event = 0; event < graph->events.count; event++) {
        struct edges edges = graph_edges(graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
            if (edge->from >= event)
                abort();
        }
    }
    for (uint32_t i = 0; i < graph->requests.count; i++) {
        if (graph->requests.items[i].parent != NO_INDEX && graph->requests.items[i].parent >= i)
            abort();
    }
}

static void draw(const struct graph *graph, struct fold_settings settings)
{
    struct authors authors = authors_of(graph);
    struct role *roles = roles_of(&authors);
    struct fold fold = fold_graph(graph, roles, settings);
    struct markup label = {0};
    for (size_t i = 0; i < fold.nodes.count; i++)
        label_node(&label, &authors, roles, &fold.nodes.items[i]);
    for (size_t i = 0; i < fold.edges.count; i++)
        label_edge(&label, &authors, fold.edges.items[i].sample);
    label_legend(&label, graph, &fold);
    markup_free(&label);
    fold_free(&fold);
    free(roles);
    authors_free(&authors);
}

static void explain(FILE *stream, const struct graph *graph, const char *name)
{
    struct why why = {graph};
    struct error error;
    if (!select_event(graph, name, &why.selection, &error))
        return;
    write_why_text(stream, &why);
    write_why_json(stream, &why);
    bool *shown = events_around(graph, why.selection.event);
    draw(graph, (struct fold_settings){shown, why.selection.event});
    free(shown);
}

static void total(FILE *stream, struct graph *graph)
{
    struct filters filters = {0};
    struct error error;
    if (!filters_add(&filters, "list", bytes_of("/app.js\n.json$xhr\n$third-party"), &error))
        abort();
    struct blame blame = blame_graph(graph);
    struct blocking blocking = blocking_predict(graph, &filters);
    write_blame_text(stream, &(struct blame_view){graph, &blame});
    write_blame_text(stream, &(struct blame_view){graph, &blame, &filters, &blocking});
    write_blame_json(stream, &(struct blame_view){graph, &blame, &filters, &blocking});
    write_trace_report(stream, graph, &blame);
    blocking_free(&blocking);
    blame_free(&blame);
    filters_free(&filters);
}

void exercise_graph(struct graph *graph)
{
    static FILE *stream;
    if (!stream)
        stream = fopen("/dev/null", "w");
    check_order(graph);
    write_graph_json(stream, graph, NULL);
    write_perfetto(stream, graph, NULL);
    draw(graph, (struct fold_settings){.focus = NO_INDEX});

    static const char *const NAMES[] = {"mark:end", "wasm:step#2", "request:/#2", "error"};
    for (size_t i = 0; i < LENGTH_OF(NAMES); i++)
        explain(stream, graph, NAMES[i]);

    struct event_list list = {stream, graph};
    event_list_begin(&list);
    for (uint32_t event = 0; event < graph->events.count; event++)
        event_list_add(&list, event);
    event_list_end(&list);
    free(search_events(graph, "app", "wasm"));
    total(stream, graph);
}
