// Looks each note's item up among what the leak roots hold.
#include "leak/js/probe_matches.h"

enum { MAX_CLIMB = 16 };

struct hold {
    uint32_t finding;
    uint32_t before; // the hold of the same node before it, or NO_INDEX
};

// Which findings hold which nodes for the browser.
struct holds {
    struct map last_by_node;
    VEC(struct hold) all;
};

static void hold(struct holds *holds, uint32_t node, uint32_t finding)
{
    uint32_t last = map_get(&holds->last_by_node, node);
    if (last < holds->all.count && holds->all.items[last].finding == finding)
        return;
    map_set(&holds->last_by_node, node, (uint32_t)holds->all.count);
    vec_push(&holds->all, (struct hold){finding, last});
}

// A loop of timers may make a new function for each turn, but they share their code.
static uint32_t code_of(const struct snapshot *snapshot, uint32_t function)
{
    return snapshot_script_of(snapshot, function)
               ? snapshot_follow(snapshot, function, REFERENCE_INTERNAL, "shared")
               : function;
}

static struct holds list_holds(const struct finder *finder, const struct findings *findings)
{
    const struct owners *owners = &finder->owners;
    struct holds holds = {0};
    uint32_t *above = findings_above(owners, findings);
    for (size_t i = 1; i < owners->all.count; i++) {
        const struct owner *owner = &owners->all.items[i];
        uint32_t node = owners->places.items[i].node;
        if (above[i] == NO_INDEX)
            continue;
        uint32_t root = findings->all.items[above[i]].owner;
        if (owner->parent == root && owner->role == ROLE_DOM)
            hold(&holds, node, above[i]);
        if (owner->role != ROLE_BROWSER || owners->all.items[root].role != ROLE_BROWSER)
            continue;
        hold(&holds, node, above[i]);
        FOR_EDGES(edge, &finder->snapshot, node)
        {
            uint32_t target = finder->snapshot.targets[edge];
            if (owners->kinds.of_node[target] == KIND_AGENT_FUNCTION)
                target = kinds_unwrap(&owners->kinds, target).callback;
            if (owners->kinds.of_node[target] == KIND_OBJECT) {
                hold(&holds, target, above[i]);
                hold(&holds, code_of(&finder->snapshot, target), above[i]);
            }
        }
    }
    free(above);
    return holds;
}

static bool is_near_above(const struct owners *owners, uint32_t owner, uint32_t node)
{
    for (int i = 0; i < MAX_CLIMB && owner != 0; i++, owner = owners->all.items[owner].parent) {
        if (owners->places.items[owner].node == node)
            return true;
    }
    return false;
}

// The probes keep each note as an element of `items`: see Handover in their notes.ts.
static void match_notes(const struct finder *finder, const struct findings *findings,
                        const struct holds *holds, uint32_t probes, struct probe_matches *matches)
{
    const struct snapshot *snapshot = &finder->snapshot;
    uint32_t items = snapshot_follow(snapshot, probes, REFERENCE_PROPERTY, "items");
    FOR_EDGES(edge, snapshot, items)
    {
        uint32_t item =
            snapshot_follow(snapshot, snapshot->targets[edge], REFERENCE_PROPERTY, "item");
        uint32_t target =
            snapshot_follow(snapshot, snapshot->targets[edge], REFERENCE_PROPERTY, "target");
        if (label_type(snapshot->labels[edge]) != REFERENCE_ELEMENT || item == 0)
            continue;
        if (snapshot_follow(snapshot, snapshot->targets[edge], REFERENCE_PROPERTY, "once") != 0)
            item = code_of(snapshot, item);
        for (uint32_t i = map_get(&holds->last_by_node, item); i < holds->all.count;
             i = holds->all.items[i].before) {
            const struct finding *finding = &findings->all.items[holds->all.items[i].finding];
            if (target == 0 || is_near_above(&finder->owners, finding->owner, target))
                vec_push(&matches->all,
                         (struct probe_match){label_value(snapshot->labels[edge]), finding->leak});
        }
    }
}

struct probe_matches probe_matches_find(const struct finder *finder,
                                        const struct findings *findings)
{
    const struct snapshot *snapshot = &finder->snapshot;
    struct holds holds = list_holds(finder, findings);
    struct probe_matches matches = {0};
    for (uint32_t node = 0; node < snapshot->node_count; node++) {
        enum kind kind = finder->owners.kinds.of_node[node];
        uint32_t probes = kind == KIND_AGENT_SCOPE
                              ? snapshot_follow(snapshot, node, REFERENCE_VARIABLE, PROBES_VARIABLE)
                              : 0;
        if (probes != 0)
            match_notes(finder, findings, &holds, probes, &matches);
    }
    map_free(&holds.last_by_node);
    vec_free(&holds.all);
    return matches;
}
