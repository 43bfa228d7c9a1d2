// One pass over the events hands each its root and its script; the requests follow their events.
#include "causal/blame.h"

#include "base/hash.h"
#include "base/url.h"
#include "causal/chain.h"

// Events under one root cause that look alike.
struct group {
    struct cost cost;
    uint32_t root;
    uint32_t longest;
};

struct tally {
    struct graph *graph;
    struct blame blame;
    uint32_t *root_of;   // by event
    uint32_t *script_of; // by event: a URL
    struct map root_by_label;
    struct map script_by_url;
    struct map url_by_stack;
    VEC(struct group) groups;
    struct map group_by_signature;
};

void cost_add_event(struct cost *cost, const struct graph *graph, uint32_t event)
{
    cost->events++;
    cost->time_us += graph->events.items[event].own_us;
    cost->wasm_calls += graph_wasm_calls(graph, event);
}

void cost_add_request(struct cost *cost, const struct request *request)
{
    cost->requests++;
    cost->bytes += request->bytes;
}

static bool has_stack(const struct graph *graph, const struct edge *edge)
{
    return edge && graph_action(graph, edge->from, edge->action)->stack;
}

const struct edge *blame_edge(const struct graph *graph, uint32_t event)
{
    const struct edge *best = graph_cause(graph, event);
    struct edges edges = graph_edges(graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (edge->kind == EDGE_REGISTRATION)
            return edge;
        if (!has_stack(graph, best) && has_stack(graph, edge))
            best = edge;
    }
    return best;
}

const char *event_source(const struct graph *graph, uint32_t index)
{
    const struct event *event = &graph->events.items[index];
    const char *kind = graph_text(graph, event->kind);
    if (string_equal(kind, "script"))
        return graph_text(graph, event->label);
    if (string_equal(kind, "document") || string_equal(kind, "worker"))
        return graph->trace.contexts.items[event->context].url;
    return NULL;
}

// Without a fragment.
static uint32_t intern_url(struct graph *graph, const char *url)
{
    return names_intern(&graph->trace.names, url_without_fragment(url));
}

// The innermost script on the stack of an action; "" if there is none.
static uint32_t script_of_action(struct tally *tally, uint32_t event, uint32_t action)
{
    struct graph *graph = tally->graph;
    uint32_t id = graph_action(graph, event, action)->stack;
    uint64_t key = (uint64_t)graph->events.items[event].context << 32 | id;
    uint32_t url = map_get(&tally->url_by_stack, key);
    if (url != NO_INDEX)
        return url;
    struct stack stack = graph_stack(graph, event, id);
    url = 0;
    for (size_t i = 0; i < stack.count && !url; i++)
        url = stack.frames[i].module ? 0 : intern_url(graph, stack.frames[i].url);
    map_set(&tally->url_by_stack, key, url);
    return url;
}

static uint32_t script_of_event(struct tally *tally, uint32_t event)
{
    struct graph *graph = tally->graph;
    const char *source = event_source(graph, event);
    if (source)
        return intern_url(graph, source);
    const struct edge *edge = blame_edge(graph, event);
    uint32_t context = graph->events.items[event].context;
    if (!edge || graph->events.items[edge->from].context != context)
        return graph->events.items[event].is_root
                   ? intern_url(graph, graph->trace.contexts.items[context].url)
                   : 0;
    uint32_t url = script_of_action(tally, edge->from, edge->action);
    return url ? url : tally->script_of[edge->from];
}

static struct cost *script_cost(struct tally *tally, uint32_t url)
{
    uint32_t index =
        map_get_or_set(&tally->script_by_url, url, (uint32_t)tally->blame.scripts.count);
    if (index >= tally->blame.scripts.count)
        vec_push(&tally->blame.scripts, (struct script_share){.url = url});
    return &tally->blame.scripts.items[index].cost;
}

static uint32_t add_root(struct tally *tally, uint64_t key, uint32_t event)
{
    uint32_t index = map_get_or_set(&tally->root_by_label, key, (uint32_t)tally->blame.roots.count);
    if (index >= tally->blame.roots.count)
        vec_push(&tally->blame.roots, (struct root_share){.first = event, .longest = NO_INDEX});
    tally->blame.roots.items[index].count++;
    return index;
}

static void add_to_group(struct tally *tally, uint32_t event)
{
    const struct graph *graph = tally->graph;
    uint32_t root = tally->root_of[event];
    uint64_t key = hash_combine(event_signature(graph, event, blame_edge(graph, event)), root);
    uint32_t index = map_get_or_set(&tally->group_by_signature, key, (uint32_t)tally->groups.count);
    if (index >= tally->groups.count)
        vec_push(&tally->groups, (struct group){.root = root, .longest = event});
    struct group *group = &tally->groups.items[index];
    cost_add_event(&group->cost, graph, event);
    if (graph->events.items[event].own_us > graph->events.items[group->longest].own_us)
        group->longest = event;
}

static void add_event(struct tally *tally, uint32_t index)
{
    const struct graph *graph = tally->graph;
    const struct event *event = &graph->events.items[index];
    const struct edge *cause = graph_cause(graph, index);
    uint64_t key = ((uint64_t)event->kind << 32 | event->label) << 1 | event->is_root;
    tally->root_of[index] = cause ? tally->root_of[cause->from] : add_root(tally, key, index);
    tally->script_of[index] = script_of_event(tally, index);
    cost_add_event(&tally->blame.total, graph, index);
    cost_add_event(&tally->blame.roots.items[tally->root_of[index]].cost, graph, index);
    cost_add_event(script_cost(tally, tally->script_of[index]), graph, index);
    add_to_group(tally, index);
}

static uint32_t script_of_request(struct tally *tally, const struct request *request)
{
    struct graph *graph = tally->graph;
    if (request->parent != NO_INDEX)
        return graph->requests.items[request->parent].url;
    if (request->event == NO_INDEX)
        return 0;
    uint32_t url = script_of_action(tally, request->event, request->action);
    return url ? url : tally->script_of[request->event];
}

static void add_requests(struct tally *tally)
{
    const struct graph *graph = tally->graph;
    uint32_t *makers = memory_new(graph->requests.count, sizeof *makers);
    for (size_t i = 0; i < graph->requests.count; i++) {
        const struct request *request = &graph->requests.items[i];
        uint32_t root = request->event == NO_INDEX ? add_root(tally, UINT64_MAX, NO_INDEX)
                                                   : tally->root_of[request->event];
        makers[i] =
            request->is_redirect ? makers[request->parent] : script_of_request(tally, request);
        cost_add_request(&tally->blame.total, request);
        cost_add_request(&tally->blame.roots.items[root].cost, request);
        cost_add_request(script_cost(tally, makers[i]), request);
    }
    free(makers);
}

// Both kinds of share begin with their cost.
static int compare_costs(const void *left, const void *right)
{
    const struct cost *a = left;
    const struct cost *b = right;
    if (a->time_us != b->time_us)
        return a->time_us > b->time_us ? -1 : 1;
    if (a->bytes != b->bytes)
        return a->bytes > b->bytes ? -1 : 1;
    return (a->events < b->events) - (a->events > b->events);
}

struct blame blame_graph(struct graph *graph)
{
    struct tally tally = {.graph = graph};
    tally.root_of = memory_new(graph->events.count, sizeof *tally.root_of);
    tally.script_of = memory_new(graph->events.count, sizeof *tally.script_of);
    for (uint32_t event = 0; event < graph->events.count; event++)
        add_event(&tally, event);
    add_requests(&tally);
    for (size_t i = 0; i < tally.groups.count; i++) {
        struct group group = tally.groups.items[i];
        struct root_share *root = &tally.blame.roots.items[group.root];
        if (root->longest == NO_INDEX || group.cost.time_us > root->hottest.time_us) {
            root->hottest = group.cost;
            root->longest = group.longest;
        }
    }
    vec_sort(&tally.blame.roots, compare_costs);
    vec_sort(&tally.blame.scripts, compare_costs);

    free(tally.root_of);
    free(tally.script_of);
    map_free(&tally.root_by_label);
    map_free(&tally.script_by_url);
    map_free(&tally.url_by_stack);
    map_free(&tally.group_by_signature);
    vec_free(&tally.groups);
    return tally.blame;
}

void blame_free(struct blame *blame)
{
    vec_free(&blame->roots);
    vec_free(&blame->scripts);
}
