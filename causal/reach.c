// One pass is enough, since causes come before their effects.
#include "causal/reach.h"

size_t graph_count_rooted(const struct graph *graph)
{
    bool *is_rooted = memory_new(graph->events.count, sizeof *is_rooted);
    size_t count = 0;
    for (uint32_t event = 0; event < graph->events.count; event++) {
        is_rooted[event] = graph->events.items[event].is_root;
        struct edges edges = graph_edges(graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++)
            is_rooted[event] |= edge->kind != EDGE_REGISTRATION && is_rooted[edge->from];
        count += is_rooted[event];
    }
    free(is_rooted);
    return count;
}
