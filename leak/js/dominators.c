// Finds dominators by the semi-NCA algorithm, without recursion: heaps have chains a million long.
#include "leak/js/dominators.h"

#include <string.h>

#include "base/vec.h"

// But for `number`, these are indexed by depth-first number, and hold such numbers.
struct search {
    uint32_t count;
    uint32_t *number; // by node
    uint32_t *node;
    uint32_t *parent;
    uint32_t *first_source;
    uint32_t *sources;
    uint32_t *semi;
    uint32_t *least;    // the least semidominator on the compressed path above
    uint32_t *ancestor; // where that path ends
    VEC(uint32_t) path;
};

static uint32_t *new_indices(size_t count)
{
    return memory_new(count, sizeof(uint32_t));
}

static void number_nodes(struct search *search, const struct heap_graph *graph)
{
    uint32_t *next_edge = new_indices(graph->node_count);
    memset(search->number, 0xff, graph->node_count * sizeof *search->number);
    search->number[0] = 0;
    search->count = 1;
    next_edge[0] = graph->first_edge[0];
    for (uint32_t at = 0;;) {
        uint32_t edge = next_edge[at];
        uint32_t end = graph->first_edge[search->node[at] + 1];
        while (edge < end && search->number[graph->targets[edge]] != NO_INDEX)
            edge++;
        if (edge == end) {
            if (at == 0)
                break;
            at = search->parent[at];
            continue;
        }
        uint32_t target = graph->targets[edge];
        next_edge[at] = edge + 1;
        search->parent[search->count] = at;
        at = search->count++;
        search->number[target] = at;
        search->node[at] = target;
        next_edge[at] = graph->first_edge[target];
    }
    free(next_edge);
}

// An edge from an earlier node offers that node as the semidominator, so only those from later
// nodes need to be listed.
static void list_sources(struct search *search, const struct heap_graph *graph)
{
    uint32_t *first = search->first_source = new_indices((size_t)search->count + 2);
    for (uint32_t from = 0; from < search->count; from++) {
        uint32_t node = search->node[from];
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++) {
            uint32_t to = search->number[graph->targets[edge]];
            if (from < to)
                search->semi[to] = MIN_OF(search->semi[to], from);
            else if (to != 0)
                first[to + 2]++;
        }
    }
    for (uint32_t i = 0; i < search->count; i++)
        first[i + 2] += first[i + 1];
    search->sources = new_indices(first[search->count + 1]);
    for (uint32_t from = 0; from < search->count; from++) {
        uint32_t node = search->node[from];
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++) {
            uint32_t to = search->number[graph->targets[edge]];
            if (from >= to && to != 0)
                search->sources[first[to + 1]++] = from;
        }
    }
}

// The least semidominator among `from` and those of its ancestors that come after `limit`.
static uint32_t evaluate(struct search *search, uint32_t from, uint32_t limit)
{
    for (uint32_t at = from; search->ancestor[at] > limit; at = search->ancestor[at])
        vec_push(&search->path, at);
    while (search->path.count > 0) {
        uint32_t at = vec_pop(&search->path);
        uint32_t above = search->ancestor[at];
        search->least[at] = MIN_OF(search->least[at], search->least[above]);
        search->ancestor[at] = search->ancestor[above];
    }
    return search->least[from];
}

static void find_semidominators(struct search *search)
{
    for (uint32_t at = search->count - 1; at > 0; at--) {
        uint32_t semi = search->semi[at];
        for (uint32_t i = search->first_source[at]; i < search->first_source[at + 1]; i++) {
            if (search->sources[i] != at) {
                uint32_t offered = evaluate(search, search->sources[i], at);
                semi = MIN_OF(semi, offered);
            }
        }
        search->semi[at] = search->least[at] = semi;
    }
}

// A node's dominator is the first at or before its semidominator on the way up from its parent.
// Skew-binary jumps make that search logarithmic, where many nodes hang off one long chain.
static void find_immediate(struct search *search)
{
    uint32_t *dominator = search->parent;
    uint32_t *jump = search->ancestor;
    uint32_t *depth = search->least;
    jump[0] = depth[0] = 0;
    for (uint32_t at = 1; at < search->count; at++) {
        uint32_t above = search->parent[at];
        while (above > search->semi[at])
            above = jump[above] > search->semi[at] ? jump[above] : dominator[above];
        dominator[at] = above;
        depth[at] = depth[above] + 1;
        uint32_t far = jump[above];
        jump[at] = depth[above] - depth[far] == depth[far] - depth[jump[far]] ? jump[far] : above;
    }
}

struct dominators dominators_find(const struct heap_graph *graph)
{
    struct search search = {
        .number = new_indices(graph->node_count),
        .node = new_indices(graph->node_count),
        .parent = new_indices(graph->node_count),
    };
    number_nodes(&search, graph);
    size_t size = search.count * sizeof(uint32_t);
    search.semi = memcpy(new_indices(search.count), search.parent, size);
    search.ancestor = memcpy(new_indices(search.count), search.parent, size);
    search.least = new_indices(search.count);
    list_sources(&search, graph);
    find_semidominators(&search);
    find_immediate(&search);

    for (uint32_t at = 0; at < search.count; at++)
        search.number[search.node[at]] = search.node[search.parent[at]];
    free(search.parent);
    free(search.first_source);
    free(search.sources);
    free(search.semi);
    free(search.least);
    free(search.ancestor);
    vec_free(&search.path);
    return (struct dominators){search.number, search.node, search.count};
}

uint64_t *dominators_retained(const struct dominators *dominators, const struct heap_graph *graph)
{
    uint64_t *retained = memory_new(graph->node_count, sizeof *retained);
    for (uint32_t i = dominators->count; i-- > 0;) {
        uint32_t node = dominators->order[i];
        retained[node] += graph_size(graph, node);
        if (node != 0)
            retained[dominators->immediate[node]] += retained[node];
    }
    return retained;
}

void dominators_free(struct dominators *dominators)
{
    free(dominators->immediate);
    free(dominators->order);
    *dominators = (struct dominators){0};
}
