// Groups each tree by ever coarser likeness, until it has few enough groups.
#include "causal/grouping.h"

#include "base/hash.h"
#include "causal/chain.h"
#include "causal/cycles.h"

// Each level also ignores what those before it do.
enum level {
    BY_SITE,      // the same code, marks and errors, caused from the same lines; the same library
    BY_CODE,      // from any line; any library
    BY_BRANCH,    // whatever their marks; events that led to nothing by their kind alone
    BY_WIDE_LOOP, // a loop takes in what happens only once between its turns
    BY_KIND,      // whatever their code
    LEVELS
};

// A tree with more groups than this at a level goes on to the next.
static const uint32_t MOST_GROUPS[LEVELS] = {16, 24, 32, 48, UINT32_MAX};

enum {
    // Trees with none of the app's code and at most this many events on average are background, as
    // of a library that watches the mouse. They share a tree once there are this many sorts.
    BACKGROUND_EVENTS = 8,
    BACKGROUND_SORTS = 3,
};

struct member {
    uint32_t parent; // NO_INDEX in a head, which is an event that begins a tree
    uint32_t head;
    uint32_t tree;   // NO_INDEX if it is left out
    uint32_t vertex; // its own if it is a landmark, or else that of the last landmark before it
    uint32_t scope;  // the vertex of the last landmark up to it that is part of no loop
    bool is_landmark : 1; // it is no plumbing
    bool is_join : 1;
    bool has_effect : 1;
    bool leads_to_landmark : 1;
    bool is_within_loop : 1; // plumbing between two turns
};

struct tree {
    enum level level;
    bool is_done;
    uint32_t scopes; // each has a group of its own, so a level may be given up before it has groups
    uint32_t groups;
};

struct grouping {
    const struct graph *graph;
    const struct role *roles;
    uint32_t focus;
    uint32_t count;
    struct member *members; // by event
    uint32_t *group_of;     // by event
    uint32_t group_count;
    VEC(struct tree) trees;
};

const struct edge *tree_edge(const struct graph *graph, const bool *shown, uint32_t event)
{
    const struct edge *cause = graph_cause(graph, event);
    if (!cause || !shown || shown[cause->from])
        return cause;
    struct edges edges = graph_edges(graph, event);
    for (const struct edge *edge = edges.first; edge < edges.end; edge++) {
        if (edge->kind != EDGE_REGISTRATION && shown[edge->from])
            return edge;
    }
    return NULL;
}

static uint64_t notes_signature(const struct graph *graph, uint32_t event, bool with_marks)
{
    uint64_t hash = 0;
    struct notes notes = graph_notes(graph, event);
    for (const struct note *note = notes.first; note < notes.end; note++) {
        if (note->kind == NOTE_ERROR || (note->kind == NOTE_MARK && with_marks))
            hash |= hash_combine(text_signature(graph_text(graph, note->name)), note->kind);
    }
    return hash;
}

// The number that `key` has in `numbers`, which counts the keys that it is shown.
static uint32_t number_of(struct map *numbers, uint64_t key)
{
    return map_get_or_set(numbers, key, (uint32_t)numbers->count);
}

// A step of a loop script that only sends real input leads nowhere, since that input is a root.
static bool is_idle_step(const struct grouping *grouping, uint32_t event, const bool *is_source)
{
    const struct graph *graph = grouping->graph;
    struct notes notes = graph_notes(graph, event);
    return !is_source[event] && notes.first == notes.end && event != grouping->focus &&
           string_equal(graph_text(graph, graph->events.items[event].kind), "step");
}

static void hang_events(struct grouping *grouping, const bool *shown)
{
    const struct graph *graph = grouping->graph;
    bool *is_source = memory_new(grouping->count, sizeof *is_source);
    for (size_t i = 0; i < graph->edges.count; i++)
        is_source[graph->edges.items[i].from] = true;
    for (uint32_t event = 0; event < grouping->count; event++) {
        const struct edge *edge = tree_edge(graph, shown, event);
        bool is_left_out = (shown && !shown[event]) || is_idle_step(grouping, event, is_source);
        grouping->members[event] = (struct member){
            .parent = edge ? edge->from : NO_INDEX,
            .head = edge ? grouping->members[edge->from].head : event,
            .tree = is_left_out ? NO_INDEX : 0,
            .is_landmark = !grouping->roles[event].library || event == grouping->focus ||
                           notes_signature(graph, event, false),
            .is_join = edge && edge->kind == EDGE_JOIN,
        };
    }
    for (uint32_t event = grouping->count; event-- > 0;) {
        const struct member *member = &grouping->members[event];
        if (member->tree == NO_INDEX || member->parent == NO_INDEX)
            continue;
        grouping->members[member->parent].has_effect = true;
        grouping->members[member->parent].leads_to_landmark |=
            member->is_landmark || member->leads_to_landmark;
    }
    free(is_source);
}

// The trees whose heads are alike.
struct sort {
    uint32_t first; // of those heads
    uint32_t heads;
    uint64_t events;
    bool matters; // one has the app's code, an error or the focus
};

static uint64_t head_signature(const struct grouping *grouping, uint32_t index)
{
    const struct event *event = &grouping->graph->events.items[index];
    const struct member *member = &grouping->members[index];
    uint64_t cause = event->is_root ? 2 : graph_cause_is_known(grouping->graph, index);
    if (index == grouping->focus)
        return 0;
    if (!member->is_landmark && !member->leads_to_landmark)
        return hash_combine(cause, grouping->roles[index].library);
    return hash_combine(hash_combine(cause, notes_signature(grouping->graph, index, false)),
                        (uint64_t)event->kind << 32 | grouping->roles[index].code);
}

// Its kind, if a sort is background; or else NO_INDEX.
static uint32_t background_kind(const struct grouping *grouping, const struct sort *sort)
{
    const struct event *first = &grouping->graph->events.items[sort->first];
    bool is_small = sort->events <= (uint64_t)sort->heads * BACKGROUND_EVENTS;
    return first->is_root && !sort->matters && is_small ? first->kind : NO_INDEX;
}

static void find_trees(struct grouping *grouping)
{
    VEC(struct sort) sorts = {0};
    struct map numbers = {0};
    for (uint32_t event = 0; event < grouping->count; event++) {
        struct member *member = &grouping->members[event];
        if (member->tree == NO_INDEX)
            continue;
        member->tree = member->head == event ? number_of(&numbers, head_signature(grouping, event))
                                             : grouping->members[member->head].tree;
        if (member->tree >= sorts.count)
            vec_push(&sorts, (struct sort){event});
        struct sort *sort = &sorts.items[member->tree];
        sort->heads += member->head == event;
        sort->events++;
        sort->matters |= member->leads_to_landmark || event == grouping->focus;
    }
    map_free(&numbers);

    uint32_t *sorts_by_kind =
        memory_new(grouping->graph->trace.names.texts.count, sizeof(uint32_t));
    for (size_t i = 0; i < sorts.count; i++) {
        uint32_t kind = background_kind(grouping, &sorts.items[i]);
        if (kind != NO_INDEX)
            sorts_by_kind[kind]++;
    }
    for (uint32_t event = 0; event < grouping->count; event++) {
        struct member *member = &grouping->members[event];
        if (member->tree >= sorts.count)
            continue;
        uint32_t kind = background_kind(grouping, &sorts.items[member->tree]);
        bool is_shared = kind != NO_INDEX && sorts_by_kind[kind] >= BACKGROUND_SORTS;
        member->tree = number_of(&numbers, is_shared ? sorts.count + kind : member->tree);
        member->is_landmark |= member->head == event;
    }
    vec_resize(&grouping->trees, numbers.count);
    map_free(&numbers);
    free(sorts_by_kind);
    vec_free(&sorts);
}

static bool is_too_large(const struct tree *tree)
{
    return MAX_OF(tree->scopes, tree->groups) > MOST_GROUPS[tree->level];
}

// The member, if its tree may yet be grouped at its level.
static struct member *open_member(const struct grouping *grouping, uint32_t event)
{
    struct member *member = &grouping->members[event];
    if (member->tree == NO_INDEX)
        return NULL;
    const struct tree *tree = &grouping->trees.items[member->tree];
    return tree->is_done || is_too_large(tree) ? NULL : member;
}

static enum level level_of(const struct grouping *grouping, const struct member *member)
{
    return grouping->trees.items[member->tree].level;
}

static uint64_t likeness_of(const struct grouping *grouping, uint32_t event)
{
    const struct member *member = &grouping->members[event];
    enum level level = level_of(grouping, member);
    if (member->head == event || event == grouping->focus)
        return hash_combine(member->tree, member->head == event);
    bool by_kind = level >= BY_KIND || (level >= BY_BRANCH && !member->has_effect);
    uint64_t code = (uint64_t)grouping->graph->events.items[event].kind << 32 |
                    (by_kind ? 0 : grouping->roles[event].code);
    return hash_combine(code, member->tree) +
           notes_signature(grouping->graph, event, level < BY_BRANCH);
}

// Gives the likenesses that come often enough after one head to make a loop.
static struct map find_recurring(const struct grouping *grouping)
{
    struct map recurring = {0};
    struct map turns = {0};
    for (uint32_t event = 0; event < grouping->count; event++) {
        const struct member *member = open_member(grouping, event);
        if (!member || !member->is_landmark || member->head == event ||
            level_of(grouping, member) >= BY_WIDE_LOOP)
            continue;
        uint64_t likeness = likeness_of(grouping, event);
        if (map_get(&recurring, likeness) != NO_INDEX)
            continue;
        uint64_t key = hash_combine(likeness, member->head);
        uint32_t count = map_get_or_set(&turns, key, 0) + 1;
        map_set(count < LEAST_TURNS ? &turns : &recurring, count < LEAST_TURNS ? key : likeness,
                count);
    }
    map_free(&turns);
    return recurring;
}

// Landmarks that are alike in one scope are a vertex, and vertices that lead to each other a loop.
// What does not recur opens a scope, so calls that go through one dispatcher stay a sequence.
static uint32_t *find_loops(struct grouping *grouping)
{
    struct map recurring = find_recurring(grouping);
    struct map vertices = {0};
    struct map arcs = {0};
    for (uint32_t event = 0; event < grouping->count; event++) {
        struct member *member = open_member(grouping, event);
        if (!member)
            continue;
        const struct member *parent =
            member->head == event ? NULL : &grouping->members[member->parent];
        member->scope = parent ? parent->scope : NO_INDEX;
        member->vertex = parent ? parent->vertex : NO_INDEX;
        member->is_within_loop = false;
        if (!member->is_landmark)
            continue;
        uint64_t likeness = likeness_of(grouping, event);
        size_t next = vertices.count;
        member->vertex = number_of(&vertices, hash_combine(likeness, member->scope));
        if (!parent || event == grouping->focus ||
            (level_of(grouping, member) < BY_WIDE_LOOP &&
             map_get(&recurring, likeness) == NO_INDEX)) {
            member->scope = member->vertex;
            grouping->trees.items[member->tree].scopes += member->vertex == next;
        } else {
            map_set(&arcs, (uint64_t)parent->vertex << 32 | member->vertex, 0);
        }
    }
    uint32_t *loop_of = find_components((uint32_t)vertices.count, &arcs);
    map_free(&recurring);
    map_free(&vertices);
    map_free(&arcs);
    return loop_of;
}

static bool stays_in_group(const struct member *member, const struct member *parent,
                           const uint32_t *loop_of)
{
    if (member->is_landmark)
        return loop_of[member->vertex] == loop_of[parent->vertex];
    return member->is_within_loop || (!parent->is_landmark && !parent->is_within_loop);
}

static void mark_plumbing_of_loops(struct grouping *grouping, const uint32_t *loop_of)
{
    for (uint32_t event = grouping->count; event-- > 0;) {
        const struct member *member = open_member(grouping, event);
        if (!member || member->head == event)
            continue;
        struct member *parent = &grouping->members[member->parent];
        if (member->is_landmark ? stays_in_group(member, parent, loop_of) : member->is_within_loop)
            parent->is_within_loop = !parent->is_landmark;
    }
}

static uint64_t group_key(const struct grouping *grouping, uint32_t event, const uint32_t *loop_of)
{
    const struct member *member = &grouping->members[event];
    uint64_t above = member->head == event ? NO_INDEX : grouping->group_of[member->parent];
    uint64_t key = hash_combine(
        above << 32 | (member->is_landmark ? loop_of[member->vertex] : NO_INDEX), member->is_join);
    if (member->head == event || level_of(grouping, member) >= BY_CODE)
        return key;
    return hash_combine(key, member->is_landmark ? grouping->roles[event].site
                                                 : grouping->roles[event].library);
}

static void group_open_trees(struct grouping *grouping)
{
    uint32_t *loop_of = find_loops(grouping);
    mark_plumbing_of_loops(grouping, loop_of);
    struct map groups = {0};
    for (uint32_t event = 0; event < grouping->count; event++) {
        const struct member *member = open_member(grouping, event);
        if (!member)
            continue;
        if (member->head != event &&
            stays_in_group(member, &grouping->members[member->parent], loop_of)) {
            grouping->group_of[event] = grouping->group_of[member->parent];
            continue;
        }
        uint32_t next = grouping->group_count;
        grouping->group_of[event] =
            map_get_or_set(&groups, group_key(grouping, event, loop_of), next);
        grouping->group_count += grouping->group_of[event] == next;
        grouping->trees.items[member->tree].groups += grouping->group_of[event] == next;
    }
    map_free(&groups);
    free(loop_of);
}

// Takes each tree that has too many groups to the next level, and says whether there was one.
static bool coarsen(struct grouping *grouping)
{
    bool is_any_open = false;
    for (size_t i = 0; i < grouping->trees.count; i++) {
        struct tree *tree = &grouping->trees.items[i];
        tree->is_done = !is_too_large(tree);
        if (!tree->is_done)
            *tree = (struct tree){tree->level + 1};
        is_any_open |= !tree->is_done;
    }
    return is_any_open;
}

uint32_t *group_events(const struct graph *graph, const struct role *roles,
                       struct fold_settings settings)
{
    uint32_t count = (uint32_t)graph->events.count;
    uint32_t *group_of = memory_new(count, sizeof *group_of);
    if (settings.keep_all) {
        for (uint32_t event = 0, next = 0; event < count; event++)
            group_of[event] = !settings.shown || settings.shown[event] ? next++ : NO_INDEX;
        return group_of;
    }
    struct grouping grouping = {
        graph, roles, settings.focus, count, memory_new(count, sizeof(struct member)), group_of};
    hang_events(&grouping, settings.shown);
    find_trees(&grouping);
    do
        group_open_trees(&grouping);
    while (coarsen(&grouping));

    struct map numbers = {0};
    for (uint32_t event = 0; event < count; event++)
        group_of[event] = grouping.members[event].tree == NO_INDEX
                              ? NO_INDEX
                              : number_of(&numbers, group_of[event]);
    map_free(&numbers);
    vec_free(&grouping.trees);
    free(grouping.members);
    return group_of;
}
