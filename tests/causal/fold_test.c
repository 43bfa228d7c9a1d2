// What a folded graph promises, on generated graphs.
#include "causal/fold.h"

#include "base/hash.h"
#include "tests/support/unit.h"

enum { GRAPHS = 1500, MOST_EVENTS = 400 };

struct sample {
    struct graph graph;
    struct role roles[MOST_EVENTS];
    struct fold fold;
    uint32_t node_of[MOST_EVENTS];
    bool *shown;
    uint32_t focus;
};

static uint64_t seed;

static uint32_t below(uint64_t limit)
{
    return (uint32_t)(hash_number(++seed) % limit);
}

// Few kinds of code make much that is alike, and causes close by make long chains and loops.
static void generate(struct sample *sample)
{
    static const char *const NAMES[] = {"", "timer", "promise", "step"};
    struct graph *graph = &sample->graph;
    for (size_t i = 0; i < LENGTH_OF(NAMES); i++)
        names_intern(&graph->trace.names, bytes_of(NAMES[i]));
    vec_reserve(&graph->edges, 1);
    vec_reserve(&graph->notes, 1);
    uint32_t count = 1 + below(1 + below(MOST_EVENTS));
    uint32_t codes = 1 + below(1 + below(40));
    uint32_t reach = 1 + below(1 + below(30));
    uint32_t heads = 2 + below(30);
    uint32_t libraries = below(5);
    for (uint32_t event = 0; event < count; event++) {
        bool is_head = event == 0 || below(heads) == 0;
        for (uint32_t edges = event ? !is_head + below(2) * below(3) : 0; edges > 0; edges--) {
            enum edge_kind kind = is_head ? EDGE_REGISTRATION : below(EDGE_KINDS);
            if (edges == 1 && !is_head)
                kind = below(5) ? EDGE_TRIGGER : EDGE_JOIN;
            uint32_t from = event - 1 - below(MIN_OF(event, reach));
            vec_push(&graph->edges, (struct edge){from, 0, kind});
        }
        if (below(30) == 0)
            vec_push(&graph->notes, (struct note){below(2) ? NOTE_MARK : NOTE_ERROR, below(2)});
        vec_push(&graph->events, (struct event){.kind = 1 + below(3),
                                                .is_root = is_head && below(2),
                                                .edges_end = (uint32_t)graph->edges.count,
                                                .notes_end = (uint32_t)graph->notes.count});
        bool is_library = !vec_last(&graph->events).is_root && below(4) < libraries;
        sample->roles[event] = (struct role){is_library ? 1 + below(2) : 0, below(codes), below(2)};
    }
}

static void for_each_sample(void (*check)(const struct sample *sample))
{
    for (uint64_t i = 0; i < GRAPHS; i++) {
        struct sample sample = {.focus = NO_INDEX};
        seed = i << 32;
        generate(&sample);
        if (i % 2) {
            sample.focus = below(sample.graph.events.count);
            sample.shown =
                (i % 4 == 1 ? events_before : events_around)(&sample.graph, sample.focus);
        }
        sample.fold = fold_graph(&sample.graph, sample.roles,
                                 (struct fold_settings){sample.shown, sample.focus});
        memset(sample.node_of, 0xff, sizeof sample.node_of);
        for (uint32_t node = 0; node < sample.fold.nodes.count; node++) {
            for (size_t j = 0; j < sample.fold.nodes.items[node].events.count; j++)
                sample.node_of[sample.fold.nodes.items[node].events.items[j]] = node;
        }
        check(&sample);
        fold_free(&sample.fold);
        free(sample.shown);
        graph_free(&sample.graph);
    }
}

static size_t side_edges_followed, events_within;

// `ends` has the events of `node` at which a chain that took the path so far can end.
// NOLINTNEXTLINE(misc-no-recursion): a path has each node once at most
static void follow_paths(const struct sample *sample, uint32_t node, const bool *ends)
{
    for (size_t i = 0; i < sample->fold.edges.count; i++) {
        const struct fold_edge *drawn = &sample->fold.edges.items[i];
        if (drawn->from != node)
            continue;
        assert_true(drawn->to > node);
        const struct fold_node *to = &sample->fold.nodes.items[drawn->to];
        bool next[MOST_EVENTS] = {0};
        for (size_t j = 0; j < to->events.count; j++) {
            uint32_t event = to->events.items[j];
            struct edges edges = graph_edges(&sample->graph, event);
            for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
                next[event] |= ends[edge->from] && edge->kind == drawn->sample->kind;
                next[event] |= next[edge->from] && edge->kind != EDGE_REGISTRATION;
            }
            assert_true(next[event]);
        }

        side_edges_followed += !drawn->is_of_tree;
        events_within += to->events.count - to->entries.count;
        follow_paths(sample, drawn->to, next);
    }
}

static void check_paths(const struct sample *sample)
{
    for (uint32_t node = 0; node < sample->fold.nodes.count; node++) {
        bool starts[MOST_EVENTS] = {0};
        for (uint32_t event = 0; event < sample->graph.events.count; event++)
            starts[event] = sample->node_of[event] == node;
        follow_paths(sample, node, starts);
    }
}

TEST(every_path_in_a_drawing_was_taken_to_each_event_at_its_end)
{
    for_each_sample(check_paths);
    assert_true(side_edges_followed > GRAPHS && events_within > GRAPHS);
}

static void check_marks(const struct sample *sample)
{
    for (uint32_t event = 0; event < sample->graph.events.count; event++) {
        if (sample->node_of[event] == NO_INDEX)
            continue;
        const struct fold_node *node = &sample->fold.nodes.items[sample->node_of[event]];
        bool is_root = sample->graph.events.items[event].is_root;
        bool has_cause = false;
        struct edges edges = graph_edges(&sample->graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++)
            has_cause |= edge->kind != EDGE_REGISTRATION;
        assert_int_equal(node->cause, is_root     ? CAUSE_IS_ROOT
                                      : has_cause ? CAUSE_IS_KNOWN
                                                  : CAUSE_IS_UNKNOWN);
        assert_true(!node->is_plumbing || sample->roles[event].library);
    }
}

TEST(a_node_is_marked_as_root_unknown_or_plumbing_only_if_each_of_its_events_is)
{
    for_each_sample(check_marks);
}

static void check_nothing_is_lost(const struct sample *sample)
{
    const struct graph *graph = &sample->graph;
    uint64_t missing = 0;
    uint64_t missing_steps = 0;
    for (uint32_t event = 0; event < graph->events.count; event++) {
        bool is_shown = !sample->shown || sample->shown[event];
        bool is_step = string_equal(graph_text(graph, graph->events.items[event].kind), "step");
        assert_true(is_shown || sample->node_of[event] == NO_INDEX);
        *(is_step ? &missing_steps : &missing) += is_shown && sample->node_of[event] == NO_INDEX;
    }
    assert_in_range(sample->fold.left_out, missing, missing + missing_steps);
    if (sample->focus != NO_INDEX) {
        assert_int_not_equal(sample->node_of[sample->focus], NO_INDEX);
        assert_int_equal(sample->fold.nodes.items[sample->node_of[sample->focus]].events.count, 1);
    }
}

TEST(each_event_is_drawn_or_counted_and_the_focus_stands_alone)
{
    for_each_sample(check_nothing_is_lost);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_in_a_drawing_was_taken_to_each_event_at_its_end),
        cmocka_unit_test(
            a_node_is_marked_as_root_unknown_or_plumbing_only_if_each_of_its_events_is),
        cmocka_unit_test(each_event_is_drawn_or_counted_and_the_focus_stands_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
