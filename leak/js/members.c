// The snapshot before is gone, so a property is taken to be new if its value is.
#include "leak/js/members.h"

#include <math.h>

#include "base/hash.h"

static bool is_young(const struct finder *finder, uint32_t node)
{
    const struct snapshot *snapshot = &finder->snapshot;
    enum kind kind = finder->owners.kinds.of_node[node];
    bool is_builtin = snapshot->types[node] == NODE_CLOSURE && !snapshot_script_of(snapshot, node);
    // The browser's objects are numbered apart, so their ids tell no age.
    return kind != KIND_IGNORED && kind != KIND_NOTHING && kind != KIND_STORE &&
           kind != KIND_AGENT_FUNCTION && kind != KIND_NATIVE && !is_builtin &&
           (snapshot->ids[node] > finder->last_first_id || kind == KIND_DOM);
}

// What comes before a counter or a random part: "reply_" in "reply_12" and "reply_x7k".
static size_t stem_size(const char *name)
{
    size_t digit = strcspn(name, "0123456789");
    size_t size = digit;
    while (size > 1 && !strchr("_-$:.", name[size - 1]))
        size--;
    return size > 2 ? size : name[digit] ? digit : 0;
}

struct new_properties members_new(const struct finder *finder, uint32_t owner, double gained)
{
    const struct snapshot *snapshot = &finder->snapshot;
    struct map counts = {0};
    struct new_properties best = {0};
    uint32_t most = 0;
    uint32_t young = 0;
    const char *any = NULL;
    FOR_EDGES(edge, snapshot, finder->owners.places.items[owner].node)
    {
        const char *name = snapshot_edge_name(snapshot, edge);
        if (label_type(snapshot->labels[edge]) != REFERENCE_PROPERTY ||
            !is_young(finder, snapshot->targets[edge]))
            continue;
        young++;
        any = name;
        struct bytes stem = {(const uint8_t *)name, stem_size(name)};
        uint32_t count = map_get_or_set(&counts, hash_bytes(stem), 0) + 1;
        map_set(&counts, hash_bytes(stem), count);
        if (stem.size > 0 && count >= most) {
            most = count;
            best = (struct new_properties){name, stem.size};
        }
    }
    map_free(&counts);
    if (most >= fmax(gained / 2, 2))
        return best;
    // If there are more, some are old properties with new values.
    return (struct new_properties){young <= gained ? any : NULL};
}

static double bytes_gained(const struct finder *finder, const struct owner *owner)
{
    const struct gain *gains = finder->growth.gains.items;
    if (owner->history == NO_INDEX)
        return owner->flags & OWNER_OLD ? 0 : (double)owner->bytes;
    double bytes = 0;
    for (uint32_t at = owner->history; at != NO_INDEX; at = gains[at].before)
        bytes += (double)gains[at].bytes;
    return bytes;
}

// Its growth is that of another entry then.
static bool holds_leak(const struct owners *owners, const struct leak_roots *roots, uint32_t owner)
{
    for (size_t i = 0; i < roots->all.count; i++) {
        uint32_t at = roots->all.items[i].judgement.is_steady ? roots->all.items[i].owner : 0;
        while (at > owner)
            at = owners->all.items[at].parent;
        if (at == owner)
            return true;
    }
    return false;
}

uint32_t members_growing(const struct finder *finder, const struct leak_roots *roots,
                         const struct leak_root *root)
{
    const struct owners *owners = &finder->owners;
    const struct point *points = root->series.points;
    double grown = points[root->series.count - 1].bytes - points[0].bytes;
    uint32_t found = 0;
    for (uint32_t i = root->owner + 1; grown > 0 && i < owners->all.count; i++) {
        const struct owner *member = &owners->all.items[i];
        if (member->parent != root->owner || !(member->flags & OWNER_NAMED) ||
            bytes_gained(finder, member) <= grown / 2 || holds_leak(owners, roots, i))
            continue;
        if (found != 0)
            return 0;
        found = i;
    }
    return found;
}
