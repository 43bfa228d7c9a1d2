// Follows causes back to the root, and erases the loops on the way.
#include "causal/chain.h"

#include "base/hash.h"
#include "base/text.h"

// With more steps than this that are part of no loop, a chain is too long to spare them.
enum { MOST_MILESTONES = 40 };

// No view shows more of a label than this.
enum { SIGNATURE_SIZE = 512 };

// The events from `event` back to its root.
typedef VEC(uint32_t) way_back;

static way_back walk_back(const struct graph *graph, uint32_t event)
{
    way_back way = {0};
    vec_push(&way, event);
    for (const struct edge *edge; (edge = graph_cause(graph, vec_last(&way)));)
        vec_push(&way, edge->from);
    return way;
}

struct chain chain_of(const struct graph *graph, uint32_t event)
{
    way_back way = walk_back(graph, event);
    struct chain chain = {0};
    while (way.count) {
        event = vec_pop(&way);
        vec_push(&chain.steps, (struct step){event, graph_cause(graph, event), 1, event, 0});
    }
    vec_free(&way);
    return chain;
}

uint64_t text_signature(const char *text)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < SIGNATURE_SIZE && text[i]; i++) {
        if (text[i] < '0' || text[i] > '9')
            hash = hash * 131 + (uint8_t)text[i];
    }
    return hash;
}

static uint64_t action_signature(const struct graph *graph, const struct edge *edge)
{
    const struct action *action = edge ? graph_action(graph, edge->from, edge->action) : NULL;
    return action ? (uint64_t)action->name << 32 | action->stack : 0;
}

uint64_t event_signature(const struct graph *graph, uint32_t index, const struct edge *cause)
{
    const struct event *event = &graph->events.items[index];
    uint64_t hash = hash_combine(text_signature(graph_text(graph, event->label)),
                                 (uint64_t)event->context << 32 | event->kind);
    return hash_combine(hash, action_signature(graph, cause));
}

// The place of the `await` or `then` at which a promise's event goes on.
static uint64_t wait_signature(const struct graph *graph, uint32_t index)
{
    struct edges edges = graph_edges(graph, index);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (edge->kind == EDGE_REGISTRATION &&
            string_equal(graph_text(graph, graph->events.items[index].kind), "promise"))
            return action_signature(graph, edge);
    }
    return 0;
}

uint64_t turn_signature(const struct graph *graph, uint32_t index, const struct edge *cause)
{
    return hash_combine(event_signature(graph, index, cause), wait_signature(graph, index));
}

bool is_first_turn(const struct graph *graph, uint32_t first, uint32_t second)
{
    const struct event *a = &graph->events.items[first];
    const struct event *b = &graph->events.items[second];
    const struct edge *causes[] = {graph_cause(graph, first), graph_cause(graph, second)};
    return causes[0] && causes[1] && causes[1]->from == first && a->context == b->context &&
           a->kind == b->kind && a->label == b->label &&
           graph_action(graph, causes[0]->from, causes[0]->action)->name ==
               graph_action(graph, first, causes[1]->action)->name;
}

// The steps of a chain that look alike.
struct likeness {
    uint32_t last; // its place on the way back
    uint32_t left; // how many are yet to be passed
    uint32_t count;
};

struct likenesses {
    uint32_t *by_place;
    VEC(struct likeness) all;
    struct map by_signature;
    struct map by_names; // spares most steps the reading of their label
};

static uint32_t add_likeness(struct likenesses *likenesses, const struct graph *graph,
                             uint32_t index)
{
    const struct event *event = &graph->events.items[index];
    const struct edge *cause = graph_cause(graph, index);
    uint64_t names = hash_combine((uint64_t)event->context << 32 | event->kind, event->label) +
                     action_signature(graph, cause);
    names = hash_combine(names, wait_signature(graph, index));
    uint32_t found = map_get(&likenesses->by_names, names);
    if (found == NO_INDEX) {
        found = map_get_or_set(&likenesses->by_signature, turn_signature(graph, index, cause),
                               (uint32_t)likenesses->all.count);
        map_set(&likenesses->by_names, names, found);
    }
    if (found >= likenesses->all.count)
        vec_push(&likenesses->all, (struct likeness){0});
    likenesses->all.items[found].count++;
    return found;
}

static void add_step(struct chain *chain, const struct graph *graph, struct step step)
{
    const struct step *before = chain->steps.count ? &vec_last(&chain->steps) : NULL;
    if (step.turns > 1 && before && before->turns == 1 &&
        is_first_turn(graph, before->event, step.first_event)) {
        step.first_event = vec_pop(&chain->steps).event;
        step.turns++;
        step.skipped++;
    }
    step.edge = graph_cause(graph, step.event);
    vec_push(&chain->steps, step);
}

static struct likeness *likeness_at(const struct likenesses *likenesses, uint32_t place)
{
    return &likenesses->all.items[likenesses->by_place[place]];
}

// Adds the places on the way back from `begin` up to `end`.
static void add_stretch(struct chain *chain, const struct graph *graph, const uint32_t *way,
                        const struct likenesses *likenesses, uint32_t begin, uint32_t end)
{
    for (uint32_t place = end; place-- > begin;) {
        likeness_at(likenesses, place)->last = place;
        likeness_at(likenesses, place)->left++;
    }
    for (uint32_t left = end; left > begin;) {
        uint32_t first = left - 1;
        struct likeness like = *likeness_at(likenesses, first);
        uint32_t last = like.left >= LEAST_TURNS ? like.last : first;
        add_step(
            chain, graph,
            (struct step){way[last], NULL, last < first ? like.left : 1, way[first], first - last});
        while (left > last)
            likeness_at(likenesses, --left)->left--;
    }
}

// Uses up `way`.
static struct chain fold_way(const struct graph *graph, way_back way, bool spares_milestones)
{
    struct likenesses likenesses = {memory_new(way.count, sizeof(uint32_t))};
    for (uint32_t i = 0; i < way.count; i++)
        likenesses.by_place[i] = add_likeness(&likenesses, graph, way.items[i]);
    size_t milestones = 0;
    for (size_t i = 0; i < likenesses.all.count; i++)
        milestones += likenesses.all.items[i].count < LEAST_TURNS;
    spares_milestones &= milestones <= MOST_MILESTONES;

    struct chain chain = {0};
    for (uint32_t end = (uint32_t)way.count, place = end; place-- > 0;) {
        if (place == 0 ||
            (spares_milestones && likeness_at(&likenesses, place)->count < LEAST_TURNS)) {
            add_stretch(&chain, graph, way.items, &likenesses, place, end);
            end = place;
        }
    }
    map_free(&likenesses.by_signature);
    map_free(&likenesses.by_names);
    vec_free(&likenesses.all);
    free(likenesses.by_place);
    vec_free(&way);
    return chain;
}

struct chain chain_folded(const struct graph *graph, uint32_t event)
{
    return fold_way(graph, walk_back(graph, event), false);
}

struct chain chain_of_app(const struct graph *graph, uint32_t event, const uint32_t *library_of)
{
    way_back way = walk_back(graph, event);
    size_t kept = 1;
    for (size_t i = 1; i < way.count; i++) {
        if (!library_of[way.items[i]] || i + 1 == way.count)
            way.items[kept++] = way.items[i];
    }
    way.count = kept;
    return fold_way(graph, way, true);
}

void chain_free(struct chain *chain)
{
    vec_free(&chain->steps);
}
