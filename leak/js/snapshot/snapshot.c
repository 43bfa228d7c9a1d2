// Looks things up in a heap snapshot.
#include "leak/js/snapshot/snapshot.h"

uint32_t snapshot_follow(const struct snapshot *snapshot, uint32_t node, enum reference_type type,
                         const char *name)
{
    FOR_EDGES(edge, snapshot, node)
    {
        if (label_type(snapshot->labels[edge]) == type &&
            string_equal(snapshot_edge_name(snapshot, edge), name))
            return snapshot->targets[edge];
    }
    return 0;
}

uint32_t snapshot_script_of(const struct snapshot *snapshot, uint32_t function)
{
    uint32_t code = snapshot_follow(snapshot, function, REFERENCE_INTERNAL, "shared");
    return code ? snapshot_follow(snapshot, code, REFERENCE_INTERNAL, "script") : 0;
}

struct heap_graph snapshot_graph(const struct snapshot *snapshot)
{
    return (struct heap_graph){snapshot->node_count, snapshot->first_edge, snapshot->targets,
                               snapshot->sizes, snapshot->large_sizes.items};
}

void snapshot_free(struct snapshot *snapshot)
{
    free(snapshot->types);
    free(snapshot->names);
    free(snapshot->ids);
    free(snapshot->sizes);
    vec_free(&snapshot->large_sizes);
    free(snapshot->first_edge);
    free(snapshot->labels);
    free(snapshot->targets);
    buffer_free(&snapshot->text);
    vec_free(&snapshot->string_starts);
    free(snapshot->trace_ids);
    map_free(&snapshot->call_by_trace_id);
    vec_free(&snapshot->calls);
    vec_free(&snapshot->functions);
    *snapshot = (struct snapshot){0};
}
