// Makes nodes of the groups that there is room for, and finds the edges that are true of them.
#include "causal/fold.h"

enum { MOST_NODES = 120 };

struct folding {
    const struct graph *graph;
    const struct role *roles;
    struct fold_settings settings;
    uint32_t *node_of; // by event
    struct fold fold;
};

static bool has_error(const struct graph *graph, uint32_t event)
{
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind == NOTE_ERROR)
            return true;
    }
    return false;
}

static uint32_t node_above(const struct folding *folding, uint32_t event)
{
    const struct edge *edge = tree_edge(folding->graph, folding->settings.shown, event);
    return edge ? folding->node_of[edge->from] : NO_INDEX;
}

// A group's claim to be drawn, which is never stronger than that of the group above it.
struct claim {
    uint32_t group;
    uint32_t above;
    uint32_t urgency; // 2 if the focus is in it or below it, or else 1 if an error is
    uint64_t events;  // in it and below it
};

static int compare_claims(const void *left, const void *right)
{
    const struct claim *a = left;
    const struct claim *b = right;
    if (a->urgency != b->urgency)
        return a->urgency > b->urgency ? -1 : 1;
    if (a->events != b->events)
        return a->events > b->events ? -1 : 1;
    return (a->group > b->group) - (a->group < b->group);
}

static void drop_weakest(struct folding *folding)
{
    const struct graph *graph = folding->graph;
    VEC(struct claim) claims = {0};
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t group = folding->node_of[event];
        if (group == NO_INDEX)
            continue;
        if (group >= claims.count)
            vec_push(&claims, (struct claim){group, node_above(folding, event)});
        uint32_t urgency = event == folding->settings.focus ? 2 : has_error(graph, event);
        claims.items[group].urgency = MAX_OF(claims.items[group].urgency, urgency);
        claims.items[group].events++;
    }
    for (size_t i = claims.count; i-- > 0;) {
        struct claim claim = claims.items[i];
        if (claim.above == NO_INDEX)
            continue;
        claims.items[claim.above].urgency =
            MAX_OF(claims.items[claim.above].urgency, claim.urgency);
        claims.items[claim.above].events += claim.events;
    }
    vec_sort(&claims, compare_claims);
    bool *is_kept = memory_new(claims.count, sizeof *is_kept);
    for (size_t i = 0; i < claims.count; i++)
        is_kept[claims.items[i].group] = i < MOST_NODES || claims.items[i].urgency == 2;
    struct map numbers = {0};
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t *node = &folding->node_of[event];
        if (*node == NO_INDEX)
            continue;
        folding->fold.left_out += !is_kept[*node];
        *node =
            is_kept[*node] ? map_get_or_set(&numbers, *node, (uint32_t)numbers.count) : NO_INDEX;
    }
    map_free(&numbers);
    free(is_kept);
    vec_free(&claims);
}

static void add_to_node(struct folding *folding, uint32_t event)
{
    const struct graph *graph = folding->graph;
    uint32_t index = folding->node_of[event];
    uint32_t above = node_above(folding, event);
    if (index >= folding->fold.nodes.count) {
        enum cause cause = graph->events.items[event].is_root ? CAUSE_IS_ROOT
                           : graph_cause(graph, event)        ? CAUSE_IS_KNOWN
                                                              : CAUSE_IS_UNKNOWN;
        vec_push(&folding->fold.nodes,
                 (struct fold_node){.cause = cause, .is_plumbing = true, .parent = above});
    }
    struct fold_node *node = &folding->fold.nodes.items[index];
    vec_push(&node->events, event);
    if (above != index)
        vec_push(&node->entries, event);
    node->has_error |= has_error(graph, event);
    node->is_plumbing &=
        folding->roles[event].library && !node->has_error && event != folding->settings.focus;
    cost_add_event(&node->cost, graph, event);
}

static void add_nodes(struct folding *folding)
{
    const struct graph *graph = folding->graph;
    for (uint32_t event = 0; event < graph->events.count; event++) {
        if (folding->node_of[event] != NO_INDEX)
            add_to_node(folding, event);
    }
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (request->event != NO_INDEX &&
            folding->node_of[request->event] < folding->fold.nodes.count)
            cost_add_request(&folding->fold.nodes.items[folding->node_of[request->event]].cost,
                             request);
    }
}

static bool is_above(const struct fold *fold, uint32_t upper, uint32_t lower)
{
    while (lower != NO_INDEX && lower > upper)
        lower = fold->nodes.items[lower].parent;
    return lower == upper;
}

// Each listener has a registration from the page's start, so those would tie all trees together.
static bool is_worth_drawing(const struct folding *folding, uint32_t to, const struct edge *edge)
{
    const struct fold_node *node = &folding->fold.nodes.items[to];
    uint32_t from = folding->node_of[edge->from];
    if (folding->settings.keep_all)
        return true;
    if (edge->kind != EDGE_JOIN && is_above(&folding->fold, from, to))
        return false;
    return edge->kind != EDGE_REGISTRATION || folding->settings.focus != NO_INDEX ||
           (node->cause == CAUSE_IS_UNKNOWN && !node->is_plumbing);
}

static uint64_t source_key(const struct folding *folding, const struct edge *edge)
{
    return (uint64_t)folding->node_of[edge->from] * EDGE_KINDS + edge->kind;
}

static void add_edges_to(struct folding *folding, uint32_t to)
{
    const struct graph *graph = folding->graph;
    const struct fold_node *node = &folding->fold.nodes.items[to];

    // For each source and kind, how many entries from the first on have such an edge.
    struct map runs = {0};
    for (uint32_t i = 0; i < node->entries.count; i++) {
        struct edges edges = graph_edges(graph, node->entries.items[i]);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
            if (i == 0 || map_get(&runs, source_key(folding, edge)) == i)
                map_set(&runs, source_key(folding, edge), i + 1);
        }
    }
    const struct edge *trunk = tree_edge(graph, folding->settings.shown, node->events.items[0]);
    if (trunk) {
        vec_push(&folding->fold.edges, (struct fold_edge){node->parent, to, trunk, true});
        map_remove(&runs, source_key(folding, trunk));
    }
    struct edges edges = graph_edges(graph, node->events.items[0]);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        uint32_t from = folding->node_of[edge->from];
        if (from != NO_INDEX &&
            map_remove(&runs, source_key(folding, edge)) == node->entries.count &&
            is_worth_drawing(folding, to, edge))
            vec_push(&folding->fold.edges, (struct fold_edge){from, to, edge, false});
    }
    map_free(&runs);
}

struct fold fold_graph(const struct graph *graph, const struct role *roles,
                       struct fold_settings settings)
{
    struct folding folding = {graph, roles, settings, group_events(graph, roles, settings)};
    if (!settings.keep_all)
        drop_weakest(&folding);
    add_nodes(&folding);
    for (uint32_t node = 0; node < folding.fold.nodes.count; node++)
        add_edges_to(&folding, node);
    free(folding.node_of);
    return folding.fold;
}

void fold_free(struct fold *fold)
{
    for (size_t i = 0; i < fold->nodes.count; i++) {
        vec_free(&fold->nodes.items[i].events);
        vec_free(&fold->nodes.items[i].entries);
    }
    vec_free(&fold->nodes);
    vec_free(&fold->edges);
}

bool *events_before(const struct graph *graph, uint32_t event)
{
    bool *found = memory_new(graph->events.count, sizeof *found);
    found[event] = true;
    for (uint32_t at = event; at > 0; at--) {
        struct edges edges = graph_edges(graph, at);
        for (const struct edge *edge = edges.first; found[at] && edge < edges.end; edge++)
            found[edge->from] = true;
    }
    return found;
}

bool *events_around(const struct graph *graph, uint32_t event)
{
    bool *found = events_before(graph, event);
    for (uint32_t at = event + 1; at < graph->events.count; at++) {
        struct edges edges = graph_edges(graph, at);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++)
            found[at] |= edge->from >= event && found[edge->from];
    }
    return found;
}
