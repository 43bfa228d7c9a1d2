// Reads the graph and the recordings in one pass.
#include "replay/session/query.h"

bool replay_query_read(struct replay_query *query, struct graph *graph, const char *path,
                       struct error *error)
{
    query->graph = graph;
    if (!graph_read(graph, path, recordings_visitor(&query->recordings), error))
        return false;
    recordings_sort(&query->recordings, &graph->trace);
    return true;
}

void replay_query_free(struct replay_query *query)
{
    recordings_free(&query->recordings);
    arena_free(&query->arena);
}
