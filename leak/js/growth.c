// Growth is measured in items and in bytes, since a linked list or a string gains no item. Bytes
// make every owner above a leak grow too, so each is judged on what those below leave unexplained.
#include "leak/js/growth.h"

#include <math.h>

#include "leak/js/paths.h"
#include "leak/thresholds.h"

enum { LONGEST_LINK = 4 };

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
    const struct schedule *schedule;
    struct leak_roots roots;
    struct map account_of;
    VEC(struct account) accounts;
    double *bytes; // of the owner in hand
    double *items;
    struct point *points; // the same, for the judge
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

// A collection's store grows in steps, of which the last may come long after it is full. So where
// its bytes have only kept step with its items, the items decide.
static bool bytes_follow_items(const struct search *search)
{
    const double *bytes = search->bytes;
    const double *items = search->items;
    size_t last = search->growth->rounds.count - 1;
    size_t middle = last / 2;
    if (items[middle] <= items[0] || items[last] - items[0] < ITEMS_FOR_COST)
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

// A collection that was asked for its size is believed, whatever its store does; but not in the
// first answer, which tells no gain.
static bool items_decide(const struct search *search, const struct owner *owner)
{
    const struct gain *gain =
        owner->history == NO_INDEX ? NULL : &search->growth->gains.items[owner->history];
    bool is_first = gain && gain->items == UNKNOWN_GAIN &&
                    gain->measurement + 1 == search->growth->rounds.count;
    return owner->role == ROLE_OBJECT &&
           ((owner->flags & OWNER_COUNTED && !is_first) || bytes_follow_items(search));
}

static struct series series_in_hand(struct search *search, unsigned measures)
{
    const struct growth *growth = search->growth;
    for (size_t at = 0; at < growth->rounds.count; at++)
        search->points[at] =
            (struct point){growth->rounds.items[at], round(search->items[at]), search->bytes[at]};
    return (struct series){search->points, growth->rounds.count, measures};
}

static void add_root(struct search *search, struct leak_root root)
{
    root.series.points = arena_copy(&search->roots.arena, root.series.points, root.series.count,
                                    sizeof(struct point));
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

    bool by_items = items_decide(search, owner);
    struct leak_root root = {index, series_in_hand(search, by_items || owner->role == ROLE_BROWSER
                                                               ? BY_ITEMS
                                                               : BY_ITEMS | BY_BYTES)};
    root.judgement = judge(&root.series, search->schedule);
    bool grows = root.judgement.growth != GROWTH_BOUNDED;
    root.is_list =
        !root.judgement.gains_items && (below.has_list || owner->flags & OWNER_PREPENDED);
    if (grows && !root.judgement.gains_items && is_link(search->owners, index, &below)) {
        struct account *above = account_for(search, owner->parent);
        above->has_list = true;
        above->list_key = owner->key;
        return;
    }
    if (root.judgement.is_steady || by_items)
        pass_up(search, owner, search->bytes, search->items);
    bool did_grow =
        root.judgement.rises > 1 && search->items[root.series.count - 1] > search->items[0] + 1;
    if (root.judgement.is_steady ||
        (grows ? !below.has_doubt || root.judgement.gains_items : did_grow))
        add_root(search, root);
    if (!root.judgement.is_steady && (grows || below.has_doubt))
        account_for(search, owner->parent)->has_doubt = true;
}

// The items of a leak may each grow a little too, and that is counted in the leak.
static void drop_doubts_within_leaks(struct search *search)
{
    const struct owners *owners = search->owners;
    bool *is_within = memory_new(owners->all.count, sizeof *is_within);
    for (size_t i = 0; i < search->roots.all.count; i++) {
        const struct leak_root *root = &search->roots.all.items[i];
        is_within[root->owner] = root->judgement.is_steady;
    }
    for (size_t i = 1; i < owners->all.count; i++)
        is_within[i] |= is_within[owners->all.items[i].parent];
    size_t kept = 0;
    for (size_t i = 0; i < search->roots.all.count; i++) {
        struct leak_root root = search->roots.all.items[i];
        if (root.judgement.is_steady || !is_within[root.owner])
            search->roots.all.items[kept++] = root;
    }
    search->roots.all.count = kept;
    free(is_within);
}

static bool holds_variables(const struct owners *owners, uint32_t owner)
{
    enum role role = owners->all.items[owner].role;
    return role == ROLE_SCOPE || role == ROLE_MODULE || owner_is_global(owners, owner);
}

// What a leak adds to tables here and there, each too little to count, sums up at a scope or the
// global object.
static void drop_remainders(struct search *search)
{
    double steady_bytes = 0;
    for (size_t i = 0; i < search->roots.all.count; i++) {
        const struct judgement *judgement = &search->roots.all.items[i].judgement;
        steady_bytes += judgement->is_steady ? judgement->bytes_per_round : 0;
    }
    double most = fmin(LARGEST_REMAINDER, PART_FOR_REMAINDER * steady_bytes);
    size_t kept = 0;
    for (size_t i = 0; i < search->roots.all.count; i++) {
        struct leak_root root = search->roots.all.items[i];
        if (root.judgement.gains_items || root.judgement.bytes_per_round >= most || most <= 0 ||
            !holds_variables(search->owners, root.owner))
            search->roots.all.items[kept++] = root;
    }
    search->roots.all.count = kept;
}

struct leak_roots growth_find_roots(const struct growth *growth, const struct owners *owners,
                                    const struct schedule *schedule)
{
    struct search search = {growth, owners, schedule};
    search.bytes = new_series(&search);
    search.items = new_series(&search);
    search.points = arena_new(&search.roots.arena, growth->rounds.count, sizeof *search.points);
    bool *is_above = memory_new(owners->all.count, sizeof *is_above);
    for (uint32_t i = (uint32_t)owners->all.count; i-- > 1;) {
        if (owners->all.items[i].history == NO_INDEX && !is_above[i])
            continue;
        examine(&search, i);
        is_above[owners->all.items[i].parent] = true;
    }
    free(is_above);
    drop_doubts_within_leaks(&search);
    drop_remainders(&search);
    map_free(&search.account_of);
    vec_free(&search.accounts);
    return search.roots;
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
