// Builds the tree of owners, breadth first. Paths through scripts come before those through the
// DOM, and those before the browser's own, one realm at a time.
#include "leak/js/owners.h"

#include "leak/js/columns.h"
#include "leak/js/walk.h"

// The walk visits the snapshot's columns at random, and would spend its time waiting for them. Each
// stage here uses what the one before has fetched.
static void fetch_ahead(const struct walk *walk, const struct queue *queue)
{
    enum { STAGE = 6, MOST_EDGES = 12 };
    const struct snapshot *snapshot = walk->snapshot;
    const struct owner_place *places = walk->owners->places.items;
    const uint32_t *ahead = queue->owners.items + queue->next;
    if (queue->next + 3 * (size_t)STAGE >= queue->owners.count)
        return;
    uint32_t node = places[ahead[3 * STAGE]].node;
    column_prefetch(&snapshot->first_edge[node]);
    column_prefetch(&snapshot->names[node]);
    column_prefetch(&snapshot->ids[node]);
    column_prefetch(&snapshot->sizes[node]);
    uint32_t edge = snapshot->first_edge[places[ahead[2 * STAGE]].node];
    column_prefetch(snapshot->labels + edge);
    column_prefetch(snapshot->targets + edge);
    node = places[ahead[STAGE]].node;
    uint32_t end = MIN_OF(snapshot->first_edge[node + 1], snapshot->first_edge[node] + MOST_EDGES);
    for (edge = snapshot->first_edge[node]; edge < end; edge++) {
        column_prefetch(&walk->kinds[snapshot->targets[edge]]);
        column_prefetch(&walk->reached[snapshot->targets[edge]]);
    }
}

static void drain(struct walk *walk)
{
    for (size_t rank = 0; rank < RANKS;) {
        struct queue *queue = &walk->queues[rank];
        if (queue->next == queue->owners.count) {
            queue->next = queue->owners.count = 0;
            rank++;
        } else {
            fetch_ahead(walk, queue);
            walk_expand(walk, queue->owners.items[queue->next++]);
            rank = 0;
        }
    }
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

// A page goes before its frames, and an older realm before a newer, so that a frame belongs to
// whatever holds it.
static void walk_realms(struct walk *walk)
{
    VEC(uint64_t) realms = {0};
    for (uint32_t node = 1; node < walk->snapshot->node_count; node++) {
        if (walk->kinds[node] != KIND_REALM)
            continue;
        uint64_t is_frame = dom_tree_frames(&walk->dom, walk->snapshot, node);
        vec_push(&realms, is_frame << 63 | (uint64_t)(walk->snapshot->ids[node] / 2) << 32 | node);
    }
    vec_sort(&realms, compare_numbers);
    for (size_t i = 0; i < realms.count; i++) {
        uint32_t node = (uint32_t)realms.items[i];
        if (!walk->reached[node])
            walk_add_owner(walk, 0, node, label_of(REFERENCE_HIDDEN, 0), ROLE_REALM);
        drain(walk);
    }
    vec_free(&realms);
}

// The objects that the root names come before those in its lists of handles.
static void walk_top(struct walk *walk)
{
    FOR_EDGES(edge, walk->snapshot, 0)
    {
        uint32_t target = walk->snapshot->targets[edge];
        if (walk->kinds[target] == KIND_OBJECT && !walk->reached[target] &&
            label_type(walk->snapshot->labels[edge]) != REFERENCE_WEAK)
            walk_add_owner(walk, 0, target, label_of(REFERENCE_HIDDEN, 0), ROLE_OBJECT);
    }
    drain(walk);
    walk_expand(walk, 0);
    drain(walk);
}

static void add_up(struct owners *owners)
{
    struct owner *all = owners->all.items;
    for (size_t i = owners->all.count; i-- > 1;) {
        struct owner *owner = &all[i];
        if (owner->role != ROLE_BROWSER)
            continue;
        if (owner->items != 1)
            owner->bytes = 0;
        if (all[owner->parent].role == ROLE_BROWSER)
            all[owner->parent].items += owner->items;
    }
    all[0].bytes = 0;
    for (size_t i = owners->all.count; i-- > 1;)
        all[all[i].parent].bytes += all[i].bytes;
}

void owners_build(struct owners *owners, const struct snapshot *snapshot, uint32_t last_old_id)
{
    *owners = (struct owners){
        .snapshot = snapshot,
        .kinds = kinds_find(snapshot),
        .reached = column_new(snapshot->node_count, sizeof *owners->reached),
    };
    struct walk walk = {owners,
                        snapshot,
                        owners->kinds.of_node,
                        owners->reached,
                        dom_tree_build(&owners->kinds),
                        last_old_id};
    // No more than every node can be an owner, and room that is never used costs nothing.
    owners->all.capacity = owners->places.capacity = snapshot->node_count;
    owners->all.items = column_resize(NULL, snapshot->node_count, sizeof *owners->all.items);
    owners->places.items = column_resize(NULL, snapshot->node_count, sizeof *owners->places.items);
    owners->reached[0] = true;
    vec_push(&owners->all, (struct owner){.history = NO_INDEX});
    vec_push(&owners->places, (struct owner_place){0});
    walk_realms(&walk);
    walk_top(&walk);
    add_up(owners);

    for (size_t rank = 0; rank < RANKS; rank++)
        vec_free(&walk.queues[rank].owners);
    dom_tree_free(&walk.dom);
    map_free(&walk.half_reached);
    vec_free(&walk.parts);
}

cut_edges owners_cut_edges(struct owners *owners, uint32_t *targets)
{
    cut_edges to_values = {0};
    const struct snapshot *snapshot = owners->snapshot;
    for (uint32_t node = 0; node < snapshot->node_count; node++) {
        if (!owners->reached[node])
            continue;
        bool is_table = snapshot->types[node] == NODE_ARRAY;
        bool is_realm = owners->kinds.of_node[node] == KIND_REALM;
        FOR_EDGES(edge, snapshot, node)
        {
            uint32_t label = snapshot->labels[edge];
            enum meaning meaning = kinds_meaning(&owners->kinds, label);
            if (is_table && meaning == MEANS_EPHEMERON)
                vec_push(&to_values, (struct cut_edge){edge, targets[edge]});
            if (!owners->reached[targets[edge]] || label_type(label) == REFERENCE_WEAK ||
                meaning == MEANS_TOOL || (is_table && meaning == MEANS_EPHEMERON) ||
                (is_realm && meaning != MEANS_GLOBALS))
                targets[edge] = 0;
        }
    }
    return to_values;
}

void owners_leave_snapshot(struct owners *owners)
{
    kinds_free(&owners->kinds);
    free(owners->reached);
    vec_free(&owners->places);
    owners->reached = NULL;
    owners->snapshot = NULL;
}

void owners_free(struct owners *owners)
{
    owners_leave_snapshot(owners);
    vec_free(&owners->all);
}
