// Computes LeakShare (Vilk and Berger, BLeak) without a walk of the heap for each leak root.
//
// Only the leaked part of the heap is looked at. There, all that one node dominates is reached by
// the same roots and becomes one region, and roots spread through the regions 64 at a time.
#include "leak/js/leak_share.h"

#include <string.h>

#include "base/vec.h"
#include "leak/js/columns.h"
#include "leak/js/dominators.h"

enum { UNSEEN = 0, BATCH = 64 };
static const uint32_t CLEAN = NO_INDEX;

// The leaked nodes. Node 0 stands for all the rest, and nodes 1 and up begin with the leak roots.
struct leaked {
    VEC(uint32_t) first_edge;
    VEC(uint32_t) targets; // node 0 has one for each root, cut if only other roots reach it
    VEC(uint32_t) sizes;
    const uint64_t *large_sizes; // the whole graph's
    uint32_t root_count;
};

struct regions {
    uint32_t count; // region N is that of node N, for each leak root
    uint32_t *first_edge;
    uint32_t *targets;
    uint64_t *sizes;
    uint32_t *sharers; // how many roots reach it
    uint64_t *reached; // by which roots of the batch
    bool *queued;
    VEC(uint32_t) queue;
    VEC(uint32_t) touched;
};

static struct heap_graph graph_of(const struct leaked *leaked)
{
    return (struct heap_graph){(uint32_t)leaked->sizes.count, leaked->first_edge.items,
                               leaked->targets.items, leaked->sizes.items, leaked->large_sizes};
}

// Marks what can be reached without passing a leak root, and joins node 0 to the roots it meets.
static void mark_clean(const struct heap_graph *graph, uint32_t *place, struct leaked *leaked)
{
    VEC(uint32_t) queue = {0};
    place[0] = CLEAN;
    vec_push(&queue, 0);
    for (size_t next = 0; next < queue.count; next++) {
        uint32_t node = queue.items[next];
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++) {
            uint32_t target = graph->targets[edge];
            if (place[target] == UNSEEN) {
                place[target] = CLEAN;
                vec_push(&queue, target);
            } else if (place[target] != CLEAN) {
                leaked->targets.items[place[target] - 1] = place[target];
            }
        }
    }
    vec_free(&queue);
}

static void extract_leaked(const struct heap_graph *graph, const uint32_t *roots,
                           struct leaked *leaked)
{
    uint32_t *place = column_new(graph->node_count, sizeof *place);
    VEC(uint32_t) nodes = {0};
    for (uint32_t i = 0; i < leaked->root_count; i++) {
        vec_push(&nodes, roots[i]);
        place[roots[i]] = i + 1;
    }
    vec_resize(&leaked->targets, leaked->root_count);
    mark_clean(graph, place, leaked);

    vec_push(&leaked->first_edge, 0);
    vec_push(&leaked->sizes, 0);
    leaked->large_sizes = graph->large_sizes;
    for (size_t next = 0; next < nodes.count; next++) {
        uint32_t node = nodes.items[next];
        vec_push(&leaked->first_edge, (uint32_t)leaked->targets.count);
        vec_push(&leaked->sizes, graph->sizes[node]);
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++) {
            uint32_t target = graph->targets[edge];
            if (place[target] == UNSEEN) {
                vec_push(&nodes, target);
                place[target] = (uint32_t)nodes.count;
            }
            if (place[target] != CLEAN)
                vec_push(&leaked->targets, place[target]);
        }
    }
    vec_push(&leaked->first_edge, (uint32_t)leaked->targets.count);
    vec_free(&nodes);
    free(place);
}

// Joins node 0 to every root, or to those that `known` did not reach. Tells whether any was new.
static bool join_roots(struct leaked *leaked, const struct dominators *known)
{
    bool changed = false;
    for (uint32_t root = 1; root <= leaked->root_count; root++) {
        if (leaked->targets.items[root - 1] == 0 &&
            (!known || known->immediate[root] == NO_INDEX)) {
            leaked->targets.items[root - 1] = root;
            changed = true;
        }
    }
    return changed;
}

static void find_again(struct dominators *dominators, const struct heap_graph *graph)
{
    dominators_free(dominators);
    *dominators = dominators_find(graph);
}

static void link_regions(struct regions *regions, const struct heap_graph *graph,
                         const uint32_t *region_of)
{
    uint32_t *first = regions->first_edge = memory_new((size_t)regions->count + 2, sizeof *first);
    for (uint32_t node = 1; node < graph->node_count; node++) {
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++)
            first[region_of[node] + 2] += region_of[graph->targets[edge]] != region_of[node];
    }
    for (uint32_t i = 0; i < regions->count; i++)
        first[i + 2] += first[i + 1];
    regions->targets = memory_new(first[regions->count + 1], sizeof *regions->targets);
    for (uint32_t node = 1; node < graph->node_count; node++) {
        for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++) {
            uint32_t to = region_of[graph->targets[edge]];
            if (to != region_of[node])
                regions->targets[first[region_of[node] + 1]++] = to;
        }
    }
}

static struct regions make_regions(const struct heap_graph *graph,
                                   const struct dominators *dominators)
{
    struct regions regions = {0};
    uint32_t *region_of = memory_new(graph->node_count, sizeof *region_of);
    for (uint32_t node = 0; node < graph->node_count; node++) {
        if (dominators->immediate[node] == 0)
            region_of[node] = regions.count++;
    }
    regions.sizes = memory_new(regions.count, sizeof *regions.sizes);
    for (uint32_t i = 0; i < dominators->count; i++) {
        uint32_t node = dominators->order[i];
        if (dominators->immediate[node] != 0)
            region_of[node] = region_of[dominators->immediate[node]];
        regions.sizes[region_of[node]] += graph_size(graph, node);
    }
    link_regions(&regions, graph, region_of);
    free(region_of);
    regions.sharers = memory_new(regions.count, sizeof *regions.sharers);
    regions.reached = memory_new(regions.count, sizeof *regions.reached);
    regions.queued = memory_new(regions.count, sizeof *regions.queued);
    return regions;
}

static void free_regions(struct regions *regions)
{
    free(regions->first_edge);
    free(regions->targets);
    free(regions->sizes);
    free(regions->sharers);
    free(regions->reached);
    free(regions->queued);
    vec_free(&regions->queue);
    vec_free(&regions->touched);
}

static inline void reach(struct regions *regions, uint32_t region, uint64_t roots)
{
    if ((roots & ~regions->reached[region]) == 0)
        return;
    if (regions->reached[region] == 0)
        vec_push(&regions->touched, region);
    regions->reached[region] |= roots;
    if (!regions->queued[region]) {
        regions->queued[region] = true;
        vec_push(&regions->queue, region);
    }
}

// Fills `reached` and `touched` for the batch of roots that starts at `first`.
static void spread(struct regions *regions, uint32_t first, uint32_t root_count)
{
    for (size_t i = 0; i < regions->touched.count; i++)
        regions->reached[regions->touched.items[i]] = 0;
    regions->touched.count = regions->queue.count = 0;
    for (uint32_t bit = 0; bit < BATCH && first + bit < root_count; bit++)
        reach(regions, 1 + first + bit, UINT64_C(1) << bit);
    for (size_t next = 0; next < regions->queue.count; next++) {
        uint32_t from = regions->queue.items[next];
        regions->queued[from] = false;
        for (uint32_t edge = regions->first_edge[from]; edge < regions->first_edge[from + 1];
             edge++)
            reach(regions, regions->targets[edge], regions->reached[from]);
    }
}

// Neighbours are mostly reached by the same roots, so each run of them is credited at once.
static void credit(const struct regions *regions, struct leak_weight *batch)
{
    const uint32_t *touched = regions->touched.items;
    for (size_t i = 0; i < regions->touched.count;) {
        uint64_t roots = regions->reached[touched[i]];
        double bytes = 0;
        for (; i < regions->touched.count && regions->reached[touched[i]] == roots; i++)
            bytes += (double)regions->sizes[touched[i]] / regions->sharers[touched[i]];
        for (; roots != 0; roots &= roots - 1)
            batch[__builtin_ctzll(roots)].share += bytes;
    }
}

static void share_regions(struct regions *regions, uint32_t root_count, struct leak_weight *weights)
{
    for (uint32_t first = 0; first < root_count; first += BATCH) {
        spread(regions, first, root_count);
        for (size_t i = 0; i < regions->touched.count; i++) {
            uint32_t region = regions->touched.items[i];
            regions->sharers[region] += (uint32_t)__builtin_popcountll(regions->reached[region]);
        }
    }
    for (uint32_t first = 0; first < root_count; first += BATCH) {
        spread(regions, first, root_count);
        credit(regions, weights + first);
    }
}

void leak_share(const struct heap_graph *graph, const uint32_t *roots, size_t root_count,
                struct leak_weight *weights)
{
    if (root_count == 0)
        return;
    struct leaked leaked = {.root_count = (uint32_t)root_count};
    extract_leaked(graph, roots, &leaked);
    struct heap_graph part = graph_of(&leaked);

    struct dominators dominators = dominators_find(&part);
    if (join_roots(&leaked, &dominators))
        find_again(&dominators, &part);
    uint64_t *retained = dominators_retained(&dominators, &part);
    for (size_t i = 0; i < root_count; i++)
        weights[i] = (struct leak_weight){.retained = retained[i + 1]};
    free(retained);

    // A root inside another's region would reach nodes that it does not dominate.
    if (join_roots(&leaked, NULL))
        find_again(&dominators, &part);
    struct regions regions = make_regions(&part, &dominators);
    dominators_free(&dominators);
    vec_free(&leaked.first_edge);
    vec_free(&leaked.targets);
    vec_free(&leaked.sizes);
    share_regions(&regions, leaked.root_count, weights);
    free_regions(&regions);
}
