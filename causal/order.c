// Each context keeps its own order. Between contexts the clocks decide, except that an event first
// pulls forward whatever sent to it: clocks differ, and messages do not lie.
#include "causal/order.h"

// The next event of a context.
struct head {
    uint64_t start_us;
    uint32_t context;
    uint32_t place;
};

// A context that must advance past `place`, and the next edge to look at for its next event.
struct goal {
    uint32_t context;
    uint32_t place;
    uint32_t edge;
};

struct merge {
    struct graph_builder *builder;
    struct graph *graph;
    VEC(struct head) heads; // a binary heap
    VEC(struct goal) goals;
    bool *is_goal; // by context
};

static bool is_earlier(struct head a, struct head b)
{
    return a.start_us != b.start_us ? a.start_us < b.start_us : a.context < b.context;
}

static void sift_down(struct merge *merge, size_t at)
{
    struct head *heads = merge->heads.items;
    for (size_t child; (child = 2 * at + 1) < merge->heads.count; at = child) {
        child += child + 1 < merge->heads.count && is_earlier(heads[child + 1], heads[child]);
        if (!is_earlier(heads[child], heads[at]))
            return;
        struct head moved = heads[at];
        heads[at] = heads[child];
        heads[child] = moved;
    }
}

static uint32_t placed_count(const struct merge *merge, uint32_t context)
{
    return (uint32_t)merge->graph->contexts.items[context].events.count;
}

static const struct event *next_event(const struct merge *merge, uint32_t context)
{
    return &merge->builder->contexts.items[context].events.items[placed_count(merge, context)];
}

static uint64_t start_of(const struct graph *graph, const struct event *event)
{
    return graph->trace.contexts.items[event->context].origin_us - graph->origin_us +
           event->start_us;
}

static uint32_t source_place(const struct merge *merge, struct pending_edge edge)
{
    return merge->graph->contexts.items[edge.context].actions.items[edge.action].place;
}

#define reverse_from(vec, first, type)                                                             \
    for (size_t low = (first), high = (vec)->count; low + 1 < high; low++, high--) {               \
        type moved = (vec)->items[low];                                                            \
        (vec)->items[low] = (vec)->items[high - 1];                                                \
        (vec)->items[high - 1] = moved;                                                            \
    }

// An edge whose source has no place yet would close a cycle, and is dropped.
static void place_edges(struct merge *merge, uint32_t list)
{
    struct graph *graph = merge->graph;
    size_t first = graph->edges.count;
    while (list != NO_INDEX) {
        struct pending_edge edge = merge->builder->edges.items[list];
        uint32_t place = source_place(merge, edge);
        if (place < placed_count(merge, edge.context)) {
            uint32_t from = graph->contexts.items[edge.context].events.items[place];
            graph->edges.items[graph->edges.count++] = (struct edge){from, edge.action, edge.kind};
        }
        list = edge.next;
    }
    reverse_from(&graph->edges, first, struct edge)
}

static bool is_call(const struct note *note)
{
    return note->kind == NOTE_EXPORT || note->kind == NOTE_IMPORT;
}

// Adds up the counts of calls to one function, which nested events split.
static void merge_calls(struct graph *graph, size_t first)
{
    struct map seen = {0};
    size_t kept = first;
    for (size_t i = first; i < graph->notes.count; i++) {
        struct note note = graph->notes.items[i];
        uint64_t key = (uint64_t)note.name << 32 | note.detail << 1 | (note.kind == NOTE_IMPORT);
        uint32_t at = is_call(&note) ? map_get_or_set(&seen, key, (uint32_t)kept) : (uint32_t)kept;
        if (at == kept) {
            graph->notes.items[kept++] = note;
        } else {
            uint32_t *count = &graph->notes.items[at].count;
            *count += MIN_OF(note.count, UINT32_MAX - *count);
        }
    }
    graph->notes.count = kept;
    map_free(&seen);
}

static void place_notes(struct merge *merge, uint32_t list)
{
    struct graph *graph = merge->graph;
    size_t first = graph->notes.count;
    uint64_t names_seen = 0; // a Bloom filter, which spares most events the search for repeats
    bool may_repeat = false;
    for (; list != NO_INDEX; list = merge->builder->notes.items[list].next) {
        struct note note = merge->builder->notes.items[list].note;
        if (is_call(&note)) {
            may_repeat |= names_seen >> note.name % 64 & 1;
            names_seen |= UINT64_C(1) << note.name % 64;
        }
        graph->notes.items[graph->notes.count++] = note;
    }
    reverse_from(&graph->notes, first, struct note) if (may_repeat) merge_calls(graph, first);
}

static void place_next(struct merge *merge, uint32_t context)
{
    struct graph *graph = merge->graph;
    struct event event = *next_event(merge, context);
    place_edges(merge, event.edges_end);
    place_notes(merge, event.notes_end);
    event.start_us = start_of(graph, &event);
    event.edges_end = (uint32_t)graph->edges.count;
    event.notes_end = (uint32_t)graph->notes.count;
    vec_push(&graph->contexts.items[context].events, (uint32_t)graph->events.count);
    graph->events.items[graph->events.count++] = event;
}

static void add_goal(struct merge *merge, uint32_t context, uint32_t place)
{
    merge->is_goal[context] = true;
    vec_push(&merge->goals, (struct goal){context, place, next_event(merge, context)->edges_end});
}

// Places the next event of a context, after all that it depends on.
static void place_with_causes(struct merge *merge, uint32_t context)
{
    add_goal(merge, context, placed_count(merge, context));
    while (merge->goals.count) {
        struct goal *goal = &vec_last(&merge->goals);
        if (goal->edge != NO_INDEX) {
            struct pending_edge edge = merge->builder->edges.items[goal->edge];
            goal->edge = edge.next;
            if (!merge->is_goal[edge.context] &&
                source_place(merge, edge) >= placed_count(merge, edge.context))
                add_goal(merge, edge.context, source_place(merge, edge));
            continue;
        }
        place_next(merge, goal->context);
        if (placed_count(merge, goal->context) <= goal->place)
            goal->edge = next_event(merge, goal->context)->edges_end;
        else
            merge->is_goal[vec_pop(&merge->goals).context] = false;
    }
}

static struct head head_of(const struct merge *merge, uint32_t context)
{
    return (struct head){start_of(merge->graph, next_event(merge, context)), context,
                         placed_count(merge, context)};
}

static void begin(struct merge *merge)
{
    struct graph_builder *builder = merge->builder;
    struct graph *graph = merge->graph;
    size_t event_count = 0;
    vec_resize(&graph->contexts, builder->contexts.count);
    for (uint32_t i = 0; i < builder->contexts.count; i++) {
        struct pending_context *from = &builder->contexts.items[i];
        struct graph_context *to = &graph->contexts.items[i];
        memcpy(&to->actions, &from->actions, sizeof to->actions);
        memset(&from->actions, 0, sizeof from->actions);
        vec_reserve(&to->events, from->events.count);
        event_count += from->events.count;
        if (from->events.count)
            vec_push(&merge->heads, head_of(merge, i));
    }
    for (size_t i = merge->heads.count / 2; i-- > 0;)
        sift_down(merge, i);

    // One more, so that no array is NULL when ranges are taken from it.
    vec_reserve(&graph->events, event_count + 1);
    vec_reserve(&graph->edges, builder->edges.count + 1);
    vec_reserve(&graph->notes, builder->notes.count + 1);
}

void order_events(struct graph_builder *builder)
{
    struct merge merge = {.builder = builder, .graph = builder->graph};
    merge.is_goal = memory_new(builder->contexts.count, sizeof *merge.is_goal);
    begin(&merge);
    while (merge.heads.count) {
        struct head head = merge.heads.items[0];
        if (head.place == placed_count(&merge, head.context))
            place_with_causes(&merge, head.context);
        if (placed_count(&merge, head.context) < builder->contexts.items[head.context].events.count)
            head = head_of(&merge, head.context);
        else
            head = vec_pop(&merge.heads);
        merge.heads.items[0] = head;
        sift_down(&merge, 0);
    }
    vec_free(&merge.heads);
    vec_free(&merge.goals);
    free(merge.is_goal);
}
