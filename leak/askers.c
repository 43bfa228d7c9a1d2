// Reads the stacks of the edges on a chain, and of those beside it.
#include "leak/askers.h"

#include "base/map.h"
#include "base/url.h"
#include "symbols/place.h"

// An answer that takes more events than this after it leaves a chain is not looked for.
enum { LONGEST_ANSWER = 64 };

bool runs_through_app(struct stack stack)
{
    const struct frame *culprit = stack_culprit(stack);
    return culprit && !culprit->library && !url_has_scheme(culprit->url, "wcause:");
}

// The stack of the action that an edge starts from; empty unless it runs through the app.
static struct stack call_of_app(const struct graph *graph, const struct edge *edge,
                                struct symbols *symbols, struct arena *arena)
{
    const struct action *action = graph_action(graph, edge->from, edge->action);
    struct stack stack =
        symbols_resolve(symbols, graph_stack(graph, edge->from, action->stack), arena);
    return runs_through_app(stack) ? stack : (struct stack){0};
}

struct stack last_call_of_app(const struct graph *graph, const struct chain *chain,
                              struct symbols *symbols, struct arena *arena)
{
    struct stack call = {0};
    for (size_t i = chain->steps.count; !call.count && i-- > 1;)
        call = call_of_app(graph, chain->steps.items[i].edge, symbols, arena);
    return call;
}

// The last step that is, or led to, `event`; 0 if there is none but the first.
static uint32_t last_step_before(const struct graph *graph, const struct map *steps, uint32_t event)
{
    for (unsigned i = 0; i < LONGEST_ANSWER; i++) {
        if (map_get(steps, event) != NO_INDEX)
            return map_get(steps, event);
        const struct edge *cause = graph_cause(graph, event);
        if (!cause)
            break;
        event = cause->from;
    }
    return 0;
}

// Of the waits that began on the chain, the one whose answer stays on it for longest.
struct stack waiting_call_of_app(const struct graph *graph, const struct chain *chain,
                                 struct symbols *symbols, struct arena *arena)
{
    struct map steps = {0};
    for (uint32_t i = 0; i < chain->steps.count; i++)
        map_set(&steps, chain->steps.items[i].event, i);
    struct stack best = {0};
    uint32_t best_step = 0;
    for (uint32_t event = chain->steps.items[0].event; event < graph->events.count; event++) {
        if (!string_equal(graph_text(graph, graph->events.items[event].kind), "promise"))
            continue;
        struct edges edges = graph_edges(graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
            uint32_t begun =
                edge->kind == EDGE_REGISTRATION ? map_get(&steps, edge->from) : NO_INDEX;
            uint32_t step = begun == NO_INDEX ? 0 : last_step_before(graph, &steps, event);
            if (step <= begun || step <= best_step)
                continue;
            struct stack call = call_of_app(graph, edge, symbols, arena);
            best = call.count ? call : best;
            best_step = call.count ? step : best_step;
        }
    }
    map_free(&steps);
    return best;
}
