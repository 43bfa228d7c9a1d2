// Matches owners by the ids of their objects, and then by their paths.
#include "leak/js/matching.h"

#include "leak/js/columns.h"

// Neighbouring owners have neighbouring ids, which share a cache line here. That makes it several
// times as fast as a general map, in a quarter of the memory.
struct id_table {
    const struct owner *owners;
    uint32_t *slots; // 0 where empty, since the top owner is matched without it
    uint32_t mask;
};

struct matcher {
    const struct owners *before;
    struct owners *now;
    uint32_t *previous;

    // By old owner.
    bool *survives;
    uint32_t *first_child;
    uint32_t *next_sibling;

    // The unmatched children of the old owner `listed`, in a list for each key.
    uint32_t listed;
    struct map first_by_key;
    uint32_t *next_of_key;
    VEC(uint32_t) keys;
};

// How many owners ahead the loops below fetch what they will need.
enum { AHEAD = 16 };

static uint32_t *slot_at(const struct id_table *table, uint32_t id, uint32_t attempt)
{
    enum { BLOCK_BITS = 5, STRIDE = 37 };
    uint64_t hash = (id >> BLOCK_BITS) * UINT64_C(0x9e3779b97f4a7c15);
    return &table->slots[((uint32_t)(hash >> 32) + id + attempt * STRIDE) & table->mask];
}

static uint32_t *find_slot(const struct id_table *table, uint32_t id)
{
    for (uint32_t attempt = 0;; attempt++) {
        uint32_t *slot = slot_at(table, id, attempt);
        if (*slot == 0 || table->owners[*slot].id == id)
            return slot;
    }
}

static void fetch_ahead(const struct id_table *table, const struct owners *owners, size_t index)
{
    if (index + 2 * (size_t)AHEAD >= owners->all.count)
        return;
    const struct owner *ahead = owners->all.items + index + AHEAD;
    column_prefetch(slot_at(table, ahead[AHEAD].id, 0));
    column_prefetch(&table->owners[*slot_at(table, ahead->id, 0)].id);
}

static struct id_table index_ids(const struct owners *owners)
{
    size_t size = 64;
    while (size < owners->all.count + owners->all.count / 2)
        size *= 2;
    struct id_table table = {owners->all.items, column_new(size, sizeof(uint32_t)),
                             (uint32_t)size - 1};
    for (uint32_t i = 1; i < owners->all.count; i++) {
        fetch_ahead(&table, owners, i);
        *find_slot(&table, owners->all.items[i].id) = i;
    }
    return table;
}

// Ids mean nothing across runs. It shows in objects that seem to have changed their class.
static bool match_ids(struct matcher *matcher)
{
    enum { MATCHES_PER_MISFIT = 50 };
    struct id_table table = index_ids(matcher->before);
    size_t matches = 0;
    size_t misfits = 0;
    for (uint32_t i = 1; i < matcher->now->all.count; i++) {
        const struct owner *owner = &matcher->now->all.items[i];
        fetch_ahead(&table, matcher->now, i);
        uint32_t old = *find_slot(&table, owner->id);
        bool fits = old != 0 && table.owners[old].class_hash == owner->class_hash;
        matcher->previous[i] = fits ? old : NO_INDEX;
        matches += fits;
        misfits += old != 0 && !fits;
    }
    free(table.slots);
    return matches > misfits * MATCHES_PER_MISFIT;
}

static void link_children(struct matcher *matcher)
{
    size_t count = matcher->before->all.count;
    matcher->first_child = column_new(count, sizeof(uint32_t));
    matcher->next_sibling = column_new(count, sizeof(uint32_t));
    matcher->next_of_key = column_new(count, sizeof(uint32_t));
    for (uint32_t i = 1; i < count; i++) {
        const struct owner *owner = &matcher->before->all.items[i];
        // An item that lives on has only shifted; but what had a name may now be next in a list.
        if (matcher->survives[i] && !(owner->flags & OWNER_NAMED))
            continue;
        matcher->next_sibling[i] = matcher->first_child[owner->parent];
        matcher->first_child[owner->parent] = i;
    }
}

static void list_children(struct matcher *matcher, uint32_t parent)
{
    while (matcher->keys.count > 0)
        map_remove(&matcher->first_by_key, vec_pop(&matcher->keys));
    matcher->listed = parent;
    for (uint32_t i = matcher->first_child[parent]; i != 0; i = matcher->next_sibling[i]) {
        uint32_t key = matcher->before->all.items[i].key;
        matcher->next_of_key[i] = map_get(&matcher->first_by_key, key);
        map_set(&matcher->first_by_key, key, i);
        vec_push(&matcher->keys, key);
    }
}

// Children with one key are paired in order.
static uint32_t claim_child(struct matcher *matcher, uint32_t parent, uint32_t key)
{
    if (matcher->first_child[parent] == 0)
        return NO_INDEX;
    if (matcher->listed != parent)
        list_children(matcher, parent);
    uint32_t child = map_remove(&matcher->first_by_key, key);
    if (child != NO_INDEX && matcher->next_of_key[child] != NO_INDEX)
        map_set(&matcher->first_by_key, key, matcher->next_of_key[child]);
    return child;
}

static void match_paths(struct matcher *matcher)
{
    link_children(matcher);
    for (uint32_t i = 1; i < matcher->now->all.count; i++) {
        struct owner *owner = &matcher->now->all.items[i];
        uint32_t parent = matcher->previous[owner->parent];
        if (matcher->previous[i] != NO_INDEX || parent == NO_INDEX)
            continue;
        uint32_t old = matcher->previous[i] = claim_child(matcher, parent, owner->key);
        if (old != NO_INDEX && matcher->survives[old])
            owner->flags |= OWNER_PREPENDED;
    }
    free(matcher->first_child);
    free(matcher->next_sibling);
    free(matcher->next_of_key);
    map_free(&matcher->first_by_key);
    vec_free(&matcher->keys);
}

uint32_t *owners_match(const struct owners *before, struct owners *now)
{
    struct matcher matcher = {
        .before = before,
        .now = now,
        .previous = column_new(now->all.count, sizeof(uint32_t)),
        .survives = column_new(before->all.count, sizeof(bool)),
        .listed = NO_INDEX,
    };
    bool by_id = match_ids(&matcher);
    for (uint32_t i = 1; i < now->all.count; i++) {
        if (!by_id)
            matcher.previous[i] = NO_INDEX;
        if (matcher.previous[i] != NO_INDEX) {
            matcher.survives[matcher.previous[i]] = true;
            now->all.items[i].flags |= OWNER_OLD;
        }
    }
    match_paths(&matcher);
    free(matcher.survives);
    return matcher.previous;
}
