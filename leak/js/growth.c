// Growth is measured in items and in bytes, since a linked list or a string gains no item. Bytes
// make every owner above a leak grow too, so each is judged on what those below leave unexplained.
#include "leak/js/growth.h"

static const double LEAST_ITEMS = 0.2;
static const double LEAST_BYTES = 4;
// In a few measurements, a number or a name that gets longer could pass for a leak.
static const double LEAST_BYTES_IN_FEW = 12;

enum { FEW_MEASUREMENTS = 4, LONGEST_LINK = 4 };

// What the owners below one have passed up to it.
struct account {
    double *bytes;
    double *items;
    bool has_list;
    uint32_t list_key; // by which its links hold each other
    bool has_doubt;
};

struct search {
    const struct growth *growth;
    const struct owners *owners;
    struct leak_roots roots;
    struct map account_of;
    VEC(struct account) accounts;
    double *bytes; // of the owner in hand
    double *items;
};

void growth_add(struct growth *growth, unsigned round, const struct owners *before,
                struct owners *now, const uint32_t *previous)
{
    uint32_t measurement = (uint32_t)growth->rounds.count;
    vec_push(&growth->rounds, round);
    for (size_t i = 1; previous && i < now->all.count; i++) {
        if (previous[i] == NO_INDEX)
            continue;
        struct owner *owner = &now->all.items[i];
        const struct owner *old = &before->all.items[previous[i]];
        bool comparable =
            !((owner->flags ^ old->flags) & OWNER_COUNTED) && owner->role == old->role;
        struct gain gain = {(int64_t)(owner->bytes - old->bytes),
                            comparable ? (int32_t)(owner->items - old->items) : UNKNOWN_GAIN,
                            measurement, old->history};
        owner->history = old->history;
        if (gain.bytes != 0 || gain.items != 0) {
            owner->history = (uint32_t)growth->gains.count;
            vec_push(&growth->gains, gain);
        }
    }
}

static void recall_series(struct search *search, const struct owner *owner)
{
    const struct gain *gains = search->growth->gains.items;
    double bytes = (double)owner->bytes;
    double items = owner->items;
    uint32_t gain = owner->history;
    const unsigned *rounds = search->growth->rounds.items;
    double later_rate = 0;
    for (size_t at = search->growth->rounds.count; at-- > 0;) {
        search->bytes[at] = bytes;
        search->items[at] = items;
        if (gain == NO_INDEX || gains[gain].measurement != at) {
            later_rate = 0;
            continue;
        }
        double span = rounds[at] - rounds[at - 1];
        if (gains[gain].items != UNKNOWN_GAIN)
            later_rate = gains[gain].items / span;
        bytes -= (double)gains[gain].bytes;
        items -= gains[gain].items != UNKNOWN_GAIN ? gains[gain].items : later_rate * span;
        gain = gains[gain].before;
    }
}

static double *new_series(struct search *search)
{
    return arena_new(&search->roots.arena, search->growth->rounds.count, sizeof(double));
}

// Adds the growth since the first measurement.
static void add_growth(const struct search *search, double *sum, const double *values, double sign)
{
    for (size_t at = 1; at < search->growth->rounds.count; at++)
        sum[at] += sign * (values[at] - values[0]);
}

static struct account *account_for(struct search *search, uint32_t owner)
{
    uint32_t index = map_get_or_set(&search->account_of, owner, (uint32_t)search->accounts.count);
    if (index == search->accounts.count)
        vec_push(&search->accounts, (struct account){new_series(search), new_series(search)});
    return &search->accounts.items[index];
}

static enum trend judge(const struct search *search, const double *values, double least_rate)
{
    const struct growth *growth = search->growth;
    return trend_of(
        &(struct series){values, growth->rounds.items, growth->rounds.count, least_rate});
}

// A collection's store grows in steps, of which the last may come long after it is full. So where
// its bytes have only kept step with its items, the items decide.
static bool bytes_follow_items(const struct search *search)
{
    enum { LEAST_GAINED = 4, ROOM_AN_ITEM = 64 };
    const double *bytes = search->bytes;
    const double *items = search->items;
    size_t last = search->growth->rounds.count - 1;
    size_t middle = last / 2;
    if (items[middle] <= items[0] || items[last] - items[0] < LEAST_GAINED)
        return false;
    double earlier = (bytes[middle] - bytes[0]) / (items[middle] - items[0]);
    return bytes[last] - bytes[0] <= (earlier + ROOM_AN_ITEM) * (items[last] - items[0]);
}

// Whether an owner looks like a later link of a chain, whose first link should take the blame.
static bool is_link(const struct owners *owners, uint32_t index, const struct account *below)
{
    const struct owner *all = owners->all.items;
    const struct owner *owner = &all[index];
    const struct owner *above = &all[owner->parent];
    // Functions that each wrap the one before are linked through their scopes.
    if (owner->role != ROLE_OBJECT)
        return owner->role == ROLE_SCOPE && owner->flags & above->flags & OWNER_PREPENDED;
    if (below->has_list && below->list_key == owner->key)
        return above->role == ROLE_OBJECT;
    if (owner->flags & above->flags & OWNER_PREPENDED)
        return true;
    for (int i = 0; i < LONGEST_LINK && above->role != ROLE_TOP; i++, above = &all[above->parent]) {
        if (above->key == owner->key)
            return true;
    }
    return false;
}

static void add_root(struct search *search, struct leak_root root)
{
    size_t count = search->growth->rounds.count;
    root.bytes = arena_copy(&search->roots.arena, search->bytes, count, sizeof(double));
    root.items = arena_copy(&search->roots.arena, search->items, count, sizeof(double));
    vec_push(&search->roots.all, root);
}

static void pass_up(struct search *search, const struct owner *owner, const double *bytes,
                    const double *items)
{
    struct account *above = account_for(search, owner->parent);
    add_growth(search, above->bytes, bytes, 1);
    if (owner->role == ROLE_BROWSER &&
        search->owners->all.items[owner->parent].role == ROLE_BROWSER)
        add_growth(search, above->items, items, 1);
}

static void examine(struct search *search, uint32_t index)
{
    const struct owner *owner = &search->owners->all.items[index];
    uint32_t known = map_get(&search->account_of, index);
    struct account below = known == NO_INDEX ? (struct account){0} : search->accounts.items[known];
    recall_series(search, owner);
    if (known != NO_INDEX) {
        add_growth(search, search->bytes, below.bytes, -1);
        add_growth(search, search->items, below.items, -1);
        pass_up(search, owner, below.bytes, below.items);
    }

    bool few = search->growth->rounds.count <= FEW_MEASUREMENTS;
    enum trend by_items = judge(search, search->items, LEAST_ITEMS);
    enum trend by_bytes = judge(search, search->bytes, few ? LEAST_BYTES_IN_FEW : LEAST_BYTES);
    // A collection that was asked for its size is believed, whatever its store does.
    bool items_decide =
        owner->role == ROLE_OBJECT && (owner->flags & OWNER_COUNTED || bytes_follow_items(search));
    if (owner->role == ROLE_BROWSER || items_decide)
        by_bytes = TREND_FLAT;
    struct leak_root root = {index, MAX_OF(by_items, by_bytes), by_items == TREND_GROWING};
    root.is_list = !root.gains_items && (below.has_list || owner->flags & OWNER_PREPENDED);
    if (root.trend != TREND_FLAT && !root.gains_items && is_link(search->owners, index, &below)) {
        struct account *above = account_for(search, owner->parent);
        above->has_list = true;
        above->list_key = owner->key;
        return;
    }
    if (root.trend == TREND_GROWING || items_decide)
        pass_up(search, owner, search->bytes, search->items);
    if (root.trend == TREND_GROWING) {
        add_root(search, root);
    } else if (root.trend == TREND_UNSURE || below.has_doubt) {
        if (!below.has_doubt)
            add_root(search, root);
        account_for(search, owner->parent)->has_doubt = true;
    }
}

struct leak_roots growth_find_roots(const struct growth *growth, const struct owners *owners)
{
    struct search search = {growth, owners};
    search.bytes = new_series(&search);
    search.items = new_series(&search);
    bool *is_above = memory_new(owners->all.count, sizeof *is_above);
    for (uint32_t i = (uint32_t)owners->all.count; i-- > 1;) {
        if (owners->all.items[i].history == NO_INDEX && !is_above[i])
            continue;
        examine(&search, i);
        is_above[owners->all.items[i].parent] = true;
    }
    free(is_above);
    map_free(&search.account_of);
    vec_free(&search.accounts);
    return search.roots;
}

double growth_rate(const struct growth *growth, const double *values)
{
    return trend_rate(&(struct series){values, growth->rounds.items, growth->rounds.count, 0});
}

void leak_roots_free(struct leak_roots *roots)
{
    vec_free(&roots->all);
    arena_free(&roots->arena);
}

void growth_free(struct growth *growth)
{
    vec_free(&growth->gains);
    vec_free(&growth->rounds);
}
