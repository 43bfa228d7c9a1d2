// Dominators and LeakShare agree with their definitions, on seeded random graphs.
#include "base/hash.h"
#include "base/vec.h"
#include "leak/js/dominators.h"
#include "leak/js/leak_share.h"
#include "tests/support/unit.h"

enum { MOST_NODES = 200, MOST_EDGES = 4, GRAPHS = 400 };

struct sample {
    struct heap_graph graph;
    uint32_t first_edge[MOST_NODES + 1];
    uint32_t targets[MOST_NODES * MOST_EDGES];
    uint32_t sizes[MOST_NODES];
};

static uint32_t below(uint64_t *seed, uint32_t limit)
{
    return (uint32_t)(hash_number(++*seed) % limit);
}

// Edges to near nodes make the deep trees in which dominators are hard to find.
static void make_sample(struct sample *sample, uint64_t *seed)
{
    uint32_t count = 2 + below(seed, MOST_NODES - 1);
    uint32_t far_in_ten = below(seed, 10);
    uint32_t edges = 0;
    for (uint32_t node = 0; node < count; node++) {
        sample->first_edge[node] = edges;
        sample->sizes[node] = below(seed, 1000);
        for (uint32_t left = below(seed, MOST_EDGES) + (below(seed, 8) > 0); left > 0; left--)
            sample->targets[edges++] =
                (node + 1 + below(seed, below(seed, 10) < far_in_ten ? count : 4)) % count;
    }
    sample->first_edge[count] = edges;
    sample->graph = (struct heap_graph){count, sample->first_edge, sample->targets, sample->sizes};
}

// Enters no node that is marked already.
static void mark(const struct heap_graph *graph, uint32_t node, bool *marks)
{
    if (marks[node])
        return;
    marks[node] = true;
    for (uint32_t edge = graph->first_edge[node]; edge < graph->first_edge[node + 1]; edge++)
        mark(graph, graph->targets[edge], marks);
}

// The nodes that can be reached only through `node`, and itself.
static void find_dominated(const struct heap_graph *graph, uint32_t node, bool *dominated)
{
    bool without[MOST_NODES] = {0};
    without[node] = true;
    memset(dominated, 0, MOST_NODES);
    mark(graph, 0, without);
    mark(graph, 0, dominated);
    for (uint32_t i = 0; i < graph->node_count; i++)
        dominated[i] = dominated[i] && (!without[i] || i == node);
}

static uint64_t size_of(const struct heap_graph *graph, const bool *marks)
{
    uint64_t size = 0;
    for (uint32_t i = 0; i < graph->node_count; i++)
        size += marks[i] ? graph->sizes[i] : 0;
    return size;
}

static bool is_above(const struct dominators *dominators, uint32_t above, uint32_t node)
{
    if (dominators->immediate[node] == NO_INDEX)
        return false;
    while (node != above && node != 0)
        node = dominators->immediate[node];
    return node == above;
}

TEST(a_node_dominates_what_cannot_be_reached_without_it)
{
    for (uint64_t seed = 0, i = 0; i < GRAPHS; i++) {
        struct sample sample;
        make_sample(&sample, &seed);
        struct dominators dominators = dominators_find(&sample.graph);
        uint64_t *retained = dominators_retained(&dominators, &sample.graph);
        for (uint32_t node = 0; node < sample.graph.node_count; node++) {
            bool dominated[MOST_NODES];
            find_dominated(&sample.graph, node, dominated);
            for (uint32_t other = 0; other < sample.graph.node_count; other++)
                assert_true(is_above(&dominators, node, other) == dominated[other]);
            assert_int_equal(retained[node], size_of(&sample.graph, dominated));
        }
        free(retained);
        dominators_free(&dominators);
    }
}

// As the paper has it: a walk from each root to count, and another to share.
static void share_naively(const struct heap_graph *graph, const uint32_t *roots, size_t count,
                          double *shares)
{
    bool clean[MOST_NODES] = {0};
    for (size_t i = 0; i < count; i++)
        clean[roots[i]] = true;
    mark(graph, 0, clean);
    for (size_t i = 0; i < count; i++)
        clean[roots[i]] = false;
    unsigned sharers[MOST_NODES] = {0};
    for (size_t turn = 0; turn < 2 * count; turn++) {
        bool reached[MOST_NODES];
        memcpy(reached, clean, sizeof reached);
        mark(graph, roots[turn % count], reached);
        for (uint32_t node = 0; node < graph->node_count; node++) {
            if (reached[node] && !clean[node] && turn < count)
                sharers[node]++;
            else if (reached[node] && !clean[node])
                shares[turn - count] += (double)graph->sizes[node] / sharers[node];
        }
    }
}

TEST(leak_share_is_that_of_a_walk_from_each_root)
{
    for (uint64_t seed = 0, i = 0; i < GRAPHS; i++) {
        struct sample sample;
        make_sample(&sample, &seed);
        bool reachable[MOST_NODES] = {0};
        mark(&sample.graph, 0, reachable);
        uint32_t roots[MOST_NODES];
        size_t count = 0;
        for (uint32_t node = 1, one_in = 1 + below(&seed, 12); node < sample.graph.node_count;
             node++) {
            if (reachable[node] && below(&seed, one_in) == 0)
                roots[count++] = node;
        }
        struct leak_weight weights[MOST_NODES];
        double shares[MOST_NODES] = {0};
        leak_share(&sample.graph, roots, count, weights);
        share_naively(&sample.graph, roots, count, shares);
        for (size_t root = 0; root < count; root++) {
            bool dominated[MOST_NODES];
            find_dominated(&sample.graph, roots[root], dominated);
            assert_float_equal(weights[root].share, shares[root], 0.01);
            assert_int_equal(weights[root].retained, size_of(&sample.graph, dominated));
        }
    }
}

TEST(a_doubly_linked_chain_of_a_million_needs_no_deep_stack)
{
    enum { LINKS = 1000000 };
    VEC(uint32_t) first_edge = {0}, targets = {0}, sizes = {0};
    for (uint32_t node = 0; node <= LINKS; node++) {
        vec_push(&first_edge, 2 * node);
        vec_push(&targets, (node + 1) % (LINKS + 1));
        vec_push(&targets, node > 0 ? node - 1 : 0);
        vec_push(&sizes, 16);
    }
    vec_push(&first_edge, (uint32_t)targets.count);
    struct heap_graph graph = {LINKS + 1, first_edge.items, targets.items, sizes.items};
    struct leak_weight weight;
    leak_share(&graph, (uint32_t[]){1}, 1, &weight);
    assert_int_equal(weight.retained, 16 * LINKS);
    assert_int_equal((uint64_t)weight.share, 16 * LINKS);
    vec_free(&first_edge);
    vec_free(&targets);
    vec_free(&sizes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_dominates_what_cannot_be_reached_without_it),
        cmocka_unit_test(leak_share_is_that_of_a_walk_from_each_root),
        cmocka_unit_test(a_doubly_linked_chain_of_a_million_needs_no_deep_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
