// Judges whether what a call path holds grows without end.
#include "leak/linear/growth.h"

enum {
    FEWEST_CENSUSES = 4, // start-up, a round of lazy start-up, and two more
    FEWEST_STEPS = 4,

    // A collection ends a rise of this many steps. One that is this many periods late will not
    // come.
    FEWEST_RISES_COLLECTED = 2,
    OVERDUE = 6,

    // A collector in the module lets its memory grow for a good while before it first runs.
    FEWEST_CENSUSES_OF_SIZE = 17,

    // No cache is this large, and more rounds might exhaust the app's memory.
    CONVINCING_BYTES = 64 << 20,
};

// A leak keeps this much of its earlier rate. A cache with few free places left does not.
static const double STEADY = 0.6;

struct window growth_window(const struct pool *pool)
{
    uint32_t first = pool->censuses.items[0].round;
    uint32_t last = vec_last(&pool->censuses).round;
    return (struct window){MIN_OF(MAX_OF((first + last + 1) / 2, first + 2), last), last};
}

// Instances and the like leak by their number. What grows inside one is another pool's business.
static uint64_t weight(const struct pool *pool, struct amount amount)
{
    return pool->kind <= POOL_MEMORY_SIZE ? amount.bytes : amount.items;
}

static double rate(const struct pool *pool, size_t from, size_t to, uint64_t before, uint64_t after)
{
    const struct census *censuses = pool->censuses.items;
    return ((double)after - (double)before) / (censuses[to].round - censuses[from].round);
}

struct steps {
    size_t count;
    size_t first; // censuses at which the amount had risen
    size_t before_last;
    size_t last;
};

// The rises since the amount last fell, but for the first round's.
static struct steps find_steps(const struct pool *pool, const struct amount *amounts)
{
    struct steps steps = {0};
    for (size_t at = 2; at < pool->censuses.count; at++) {
        if (weight(pool, amounts[at]) < weight(pool, amounts[at - 1]))
            steps = (struct steps){0};
        else if (weight(pool, amounts[at]) > weight(pool, amounts[at - 1]))
            steps = (struct steps){steps.count + 1, steps.count ? steps.first : at, steps.last, at};
    }
    return steps;
}

// Censuses before a rise over several rounds, and after most of it was taken back at once, as by
// a garbage collector inside the module.
struct collection {
    size_t before;
    size_t after; // 0 if there was none
};

static struct collection last_collection(const struct pool *pool, const struct amount *amounts)
{
    struct collection last = {0};
    size_t start = 0;
    size_t peak = 0;
    size_t rises = 0;
    for (size_t at = 1; at < pool->censuses.count; at++) {
        uint64_t now = weight(pool, amounts[at]);
        if (now > weight(pool, amounts[at - 1])) {
            bool is_new_rise =
                !rises || weight(pool, amounts[at - 1]) < weight(pool, amounts[peak]);
            start = is_new_rise ? at - 1 : start;
            rises = is_new_rise ? 1 : rises + 1;
            peak = at;
        } else if (rises >= FEWEST_RISES_COLLECTED && now < weight(pool, amounts[at - 1]) &&
                   2 * now <= weight(pool, amounts[start]) + weight(pool, amounts[peak])) {
            last = (struct collection){start, at};
        }
    }
    size_t since = pool->censuses.count - 1 - last.after;
    return since < OVERDUE * (last.after - last.before) ? last : (struct collection){0};
}

struct growth growth_in_steps(const struct pool *pool, const struct amount *amounts)
{
    size_t end = pool->censuses.count - 1;
    struct steps steps = find_steps(pool, amounts);
    if (pool->censuses.count < FEWEST_CENSUSES)
        return (struct growth){end && weight(pool, amounts[end]) > weight(pool, amounts[end - 1])
                                   ? GROWTH_DOUBTFUL
                                   : GROWTH_NONE};
    // A container that doubles waits twice as long each time. What rose each round must not wait.
    size_t gap = steps.last - steps.before_last;
    if (steps.count < 2 || end - steps.last >= (gap == 1 ? 1 : 2 * gap + 1))
        return (struct growth){GROWTH_NONE};
    // A container is full just before it grows, so that is when its size tells what it holds.
    struct amount first = amounts[steps.first - 1];
    struct amount last = amounts[steps.last - 1];
    double overall = rate(pool, steps.first, steps.last, weight(pool, first), weight(pool, last));
    double lately =
        rate(pool, steps.before_last, steps.last, weight(pool, amounts[steps.before_last]),
             weight(pool, amounts[steps.last]));
    bool is_sure = steps.count >= FEWEST_STEPS && lately >= STEADY * overall &&
                   !last_collection(pool, amounts).after;
    return (struct growth){is_sure ? GROWTH_IN_STEPS : GROWTH_DOUBTFUL,
                           MAX_OF(0, rate(pool, steps.first, steps.last, first.items, last.items)),
                           rate(pool, steps.first, steps.last, first.bytes, last.bytes)};
}

struct growth growth_by_survival(const struct pool *pool, const struct tally *tallies, size_t count)
{
    struct window window = growth_window(pool);
    struct amount kept = {0};
    uint64_t lately = 0;
    uint32_t awaited = window.first;
    for (size_t i = 0; i < count; i++) {
        uint32_t round = tallies[i].origin.round;
        awaited += round == awaited;
        // What the last round made may yet go in the next.
        if (round >= window.first && round < window.last) {
            kept.items += tallies[i].amount.items;
            kept.bytes += tallies[i].amount.bytes;
        }
        lately += round + 2 > window.last ? tallies[i].amount.items : 0;
    }
    if (pool->censuses.count < FEWEST_CENSUSES || awaited <= window.last)
        return (struct growth){GROWTH_NONE};
    double rounds = window.last - window.first;
    bool is_steady = (double)lately / 2 >= STEADY * (double)kept.items / rounds;
    return (struct growth){is_steady ? GROWTH_EVERY_ROUND : GROWTH_DOUBTFUL,
                           (double)kept.items / rounds, (double)kept.bytes / rounds};
}

// A full cache that drops old items also has survivors from many rounds, but holds no more of them.
static bool keeps_gaining(const struct pool *pool, const struct amount *amounts, double a_round)
{
    size_t end = pool->censuses.count - 1;
    size_t lately = end - MAX_OF(end / 4, 1);
    return rate(pool, lately, end, amounts[lately].items, amounts[end].items) >= STEADY * a_round;
}

// Garbage piles up as a leak does, so only what outlived a collection counts.
static struct growth growth_past_collection(const struct pool *pool, const struct amount *amounts,
                                            struct collection collection)
{
    struct amount before = amounts[collection.before];
    struct amount after = amounts[collection.after];
    double items = rate(pool, collection.before, collection.after, before.items, after.items);
    return (struct growth){
        items >= STEADY ? GROWTH_EVERY_ROUND : GROWTH_DOUBTFUL, items,
        rate(pool, collection.before, collection.after, before.bytes, after.bytes)};
}

struct growth growth_of_series(const struct pool *pool, const struct path_series *series)
{
    if (series->amounts.count < pool->censuses.count)
        return (struct growth){GROWTH_NONE};
    size_t count = 0;
    const struct tally *tallies = pool_tallies(pool, series->call_path, &count);
    struct growth growth = growth_by_survival(pool, tallies, count);
    const struct amount *amounts = series->amounts.items;
    struct collection collection = last_collection(pool, amounts);
    if (growth.kind != GROWTH_NONE && collection.after)
        growth = growth_past_collection(pool, amounts, collection);
    else if (growth.kind != GROWTH_EVERY_ROUND ||
             !keeps_gaining(pool, amounts, growth.items_per_round))
        growth = growth_in_steps(pool, amounts);
    if (growth.kind != GROWTH_NONE && pool->kind == POOL_MEMORY_SIZE &&
        pool->censuses.count < FEWEST_CENSUSES_OF_SIZE)
        growth.kind = GROWTH_DOUBTFUL;
    return growth;
}

struct growth growth_of_pool(const struct pool *pool)
{
    struct amount *totals = memory_new(pool->censuses.count, sizeof *totals);
    for (size_t i = 0; i < pool->censuses.count; i++)
        totals[i] = pool->censuses.items[i].total;
    struct growth growth = growth_in_steps(pool, totals);
    free(totals);
    return growth;
}

static bool has_stack(const struct pool *pool, const struct path_series *series)
{
    size_t count = 0;
    const struct tally *tallies = pool_tallies(pool, series->call_path, &count);
    for (size_t i = 0; i < count; i++) {
        if (tallies[i].origin.sample)
            return true;
    }
    return false;
}

bool growth_nears_limits(const struct linear_history *history)
{
    // V8 has address space for about 125 memories, in a page and its workers together.
    enum { MOST_MEMORIES = 110, ROUNDS_TO_COME = 6, MOST_GROWTH = 512 << 20 };
    struct map first_of_owner = {0};
    uint64_t memories = 0;
    uint64_t new_memories = 0;
    bool has_swollen = false;
    for (uint32_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        if (pool->kind > POOL_MEMORY_SIZE || !pool_is_current(history, pool))
            continue;
        has_swollen |= vec_last(&pool->censuses).size > pool->censuses.items[0].size + MOST_GROWTH;
        // The list of a heap's blocks has a memory too, and so has each context's rewriter.
        unsigned cost = 1 + (pool->kind == POOL_BLOCKS) +
                        (map_get_or_set(&first_of_owner, pool->owner, i) == i);
        memories += cost;
        new_memories += pool->censuses.count == 1 ? cost : 0;
    }
    map_free(&first_of_owner);
    return has_swollen ||
           (new_memories > 0 && memories + ROUNDS_TO_COME * new_memories > MOST_MEMORIES);
}

bool growth_wants_rounds(const struct linear_history *history)
{
    bool is_unsettled = false;
    double leaked = 0;
    for (size_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        for (size_t k = 0; pool_is_current(history, pool) && k < pool->series.count; k++) {
            struct growth growth = growth_of_series(pool, &pool->series.items[k]);
            if (growth.kind == GROWTH_NONE)
                continue;
            if (growth.kind != GROWTH_DOUBTFUL)
                leaked += growth.bytes_per_round * history->last_round;
            is_unsettled |= history->last_round < CONFIRMING_ROUNDS ||
                            growth.kind == GROWTH_DOUBTFUL ||
                            !has_stack(pool, &pool->series.items[k]);
        }
    }
    return is_unsettled && leaked < CONVINCING_BYTES;
}
