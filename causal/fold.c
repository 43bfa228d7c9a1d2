// Groups events by ever coarser likeness, until few enough groups are left.
#include "causal/fold.h"

#include "base/hash.h"
#include "causal/chain.h"

enum {
    READABLE_NODES = 60,
    MOST_NODES = 120,
    MOST_EDGES = 400,
};

enum likeness {
    ALIKE_IN_CODE,  // the same label, marks and errors, caused from the same stack
    ALIKE_IN_LABEL, // from any stack, in any context that has the same URL
    ALIKE_UNMARKED, // whatever their marks
    ALIKE_IN_KIND,  // whatever their labels, but for root causes
};

struct folding {
    const struct graph *graph;
    struct fold_settings settings;
    uint32_t *node_of; // by event
    bool *is_idle;     // by event
    uint32_t node_count;
};

static uint64_t notes_signature(const struct graph *graph, uint32_t event, bool with_marks)
{
    uint64_t hash = 0;
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind == NOTE_ERROR || (note->kind == NOTE_MARK && with_marks))
            hash |= hash_number(text_signature(graph_text(graph, note->name)) + note->kind);
    }
    return hash;
}

static uint64_t signature_at(const struct graph *graph, uint32_t index, enum likeness likeness)
{
    const struct event *event = &graph->events.items[index];
    uint64_t hash = notes_signature(graph, index, likeness < ALIKE_UNMARKED);
    if (likeness == ALIKE_IN_CODE)
        return hash_combine(hash, event_signature(graph, index, blame_edge(graph, index)));
    const struct trace_context *context = &graph->trace.contexts.items[event->context];
    hash = hash_combine(hash_combine(hash, text_signature(context->url)), event->kind);
    if (likeness == ALIKE_IN_KIND && !event->is_root)
        return hash;
    return hash_combine(hash, text_signature(graph_text(graph, event->label)));
}

// A step of a loop script that only sends real input leads nowhere, since that input is a root.
static bool *find_idle_steps(const struct graph *graph)
{
    bool *is_idle = memory_new(graph->events.count, sizeof *is_idle);
    for (uint32_t event = 0; event < graph->events.count; event++) {
        struct notes notes = graph_notes(graph, event);
        const char *kind = graph_text(graph, graph->events.items[event].kind);
        is_idle[event] = notes.first == notes.end && string_equal(kind, "step");
        struct edges edges = graph_edges(graph, event);
        for (const struct edge *edge = edges.first; edge < edges.end; edge++)
            is_idle[edge->from] = false;
    }
    return is_idle;
}

static void group_events(struct folding *folding, enum likeness likeness)
{
    const struct graph *graph = folding->graph;
    struct fold_settings settings = folding->settings;
    struct map node_by_signature = {0};
    folding->node_count = 0;
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t node = folding->node_count;
        bool may_fold = !settings.keep_all && event != settings.focus;
        if ((settings.shown && !settings.shown[event]) || (may_fold && folding->is_idle[event]))
            node = NO_INDEX;
        else if (may_fold)
            node = map_get_or_set(&node_by_signature, signature_at(graph, event, likeness), node);
        folding->node_of[event] = node;
        folding->node_count += node == folding->node_count;
    }
    map_free(&node_by_signature);
}

static void join_first_turns(struct folding *folding)
{
    const struct graph *graph = folding->graph;
    for (uint32_t third = 0; third < graph->events.count; third++) {
        const struct edge *cause = graph_cause(graph, third);
        uint32_t loop = folding->node_of[third];
        if (loop == NO_INDEX || !cause || folding->node_of[cause->from] != loop)
            continue;
        const struct edge *start = graph_cause(graph, cause->from);
        if (start && start->from != folding->settings.focus &&
            folding->node_of[start->from] != loop && folding->node_of[start->from] != NO_INDEX &&
            is_first_turn(graph, start->from, cause->from) &&
            notes_signature(graph, start->from, true) == notes_signature(graph, third, true))
            folding->node_of[start->from] = loop;
    }
}

static void add_to_node(struct fold_node *node, const struct graph *graph, uint32_t index)
{
    const struct event *event = &graph->events.items[index];
    if (!node->events.count)
        node->has_one_label = true;
    vec_push(&node->events, index);
    node->has_one_label &= event->label == graph->events.items[node->events.items[0]].label;
    node->has_root |= event->is_root;
    node->has_unknown |= !graph_cause_is_known(graph, index);
    node->has_error |= notes_signature(graph, index, false) != 0;
    cost_add_event(&node->cost, graph, index);
}

// Numbers the nodes in order of their first events, and drops those past the limit. What comes
// first is kept, so every node that is drawn has its causes drawn too.
static void add_nodes(struct fold *fold, struct folding *folding)
{
    const struct graph *graph = folding->graph;
    struct map renumbered = {0};
    for (uint32_t event = 0; event < graph->events.count; event++) {
        uint32_t *node = &folding->node_of[event];
        if (*node == NO_INDEX)
            continue;
        bool has_room = fold->nodes.count < MOST_NODES || folding->settings.keep_all ||
                        event == folding->settings.focus;
        *node = has_room ? map_get_or_set(&renumbered, *node, (uint32_t)fold->nodes.count)
                         : map_get(&renumbered, *node);
        vec_resize(&fold->nodes, renumbered.count);
        if (*node == NO_INDEX)
            fold->left_out++;
        else
            add_to_node(&fold->nodes.items[*node], graph, event);
    }
    map_free(&renumbered);
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        if (request->event != NO_INDEX && folding->node_of[request->event] != NO_INDEX)
            cost_add_request(&fold->nodes.items[folding->node_of[request->event]].cost, request);
    }
}

// Past the limit, a node still gets the edges of its first event.
static void add_edges_to(struct fold *fold, const struct folding *folding, uint32_t event,
                         struct map *edge_by_ends)
{
    uint32_t to = folding->node_of[event];
    bool is_first = fold->nodes.items[to].events.items[0] == event;
    struct edges edges = graph_edges(folding->graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        uint32_t from = folding->node_of[edge->from];
        if (from == NO_INDEX)
            continue;
        uint64_t key = ((uint64_t)from << 32 | to) * EDGE_KINDS + edge->kind;
        uint32_t index = map_get(edge_by_ends, key);
        if (index != NO_INDEX) {
            fold->edges.items[index].count++;
        } else if (is_first || fold->edges.count < MOST_EDGES) {
            map_set(edge_by_ends, key, (uint32_t)fold->edges.count);
            vec_push(&fold->edges, (struct fold_edge){from, to, edge, 1});
        } else {
            fold->edges_left_out++;
        }
    }
}

struct fold fold_graph(const struct graph *graph, struct fold_settings settings)
{
    struct folding folding = {graph, settings, memory_new(graph->events.count, sizeof(uint32_t)),
                              find_idle_steps(graph)};
    for (enum likeness likeness = ALIKE_IN_CODE; likeness <= ALIKE_IN_KIND; likeness++) {
        group_events(&folding, likeness);
        if (settings.keep_all || folding.node_count <= READABLE_NODES)
            break;
    }
    join_first_turns(&folding);

    struct fold fold = {0};
    struct map edge_by_ends = {0};
    add_nodes(&fold, &folding);
    for (uint32_t event = 0; event < graph->events.count; event++) {
        if (folding.node_of[event] != NO_INDEX)
            add_edges_to(&fold, &folding, event, &edge_by_ends);
    }
    map_free(&edge_by_ends);
    free(folding.node_of);
    free(folding.is_idle);
    return fold;
}

void fold_free(struct fold *fold)
{
    for (size_t i = 0; i < fold->nodes.count; i++)
        vec_free(&fold->nodes.items[i].events);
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
