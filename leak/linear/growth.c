// Says what each kind of pool is measured by, and what holds its items.
#include "leak/linear/growth.h"

#include <limits.h>
#include <stdlib.h>

#include "base/hash.h"
#include "leak/linear/holders.h"
#include "leak/room.h"
#include "leak/thresholds.h"
#include "wasm/heap/allocator.h"

// Instances and the like leak by their number: what grows inside one is another pool's business. A
// table that is known only by its length grows in steps, as a block does.
static unsigned measures_of(const struct pool *pool)
{
    if (pool->kind == POOL_BLOCKS || pool->kind >= POOL_RESOURCES)
        return BY_ITEMS | BY_BYTES;
    bool has_steps =
        pool->kind == POOL_TABLE && vec_last(&pool->censuses).total.items > 2 * pool->tallies.count;
    return pool->kind == POOL_MEMORY_SIZE || has_steps ? BY_BYTES : BY_ITEMS;
}

static struct point *new_points(struct pool_growth *growth, const struct pool *pool)
{
    struct point *points = arena_new(&growth->arena, pool->censuses.count, sizeof *points);
    for (size_t at = 0; at < pool->censuses.count; at++)
        points[at].round = pool->censuses.items[at].round;
    return points;
}

static struct verdict verdict_on(struct series series, const struct schedule *schedule)
{
    return (struct verdict){series, judge(&series, schedule)};
}

// Mutual recursion to ever new depths makes a new call path each time, of which none grows.
static void judge_rest(struct pool_growth *growth, const struct pool *pool, enum holder holder,
                       const struct schedule *schedule)
{
    struct point *points = new_points(growth, pool);
    for (size_t i = 0; i < pool->series.count; i++) {
        const struct verdict *path = &growth->of_path[i];
        for (size_t at = 0; is_in_rest(&path->judgement) && at < pool->censuses.count; at++) {
            points[at].items += path->series.points[at].items;
            points[at].bytes += path->series.points[at].bytes;
        }
    }
    growth->rest =
        verdict_on((struct series){points, pool->censuses.count, BY_ITEMS, holder}, schedule);
    if (!growth->rest.judgement.is_steady)
        growth->rest.judgement = (struct judgement){0};
}

// Whether it was the tracked allocator that asked for more memory, and not some other code.
static bool is_grown_by_allocator(const struct pool *pool)
{
    size_t count = 0;
    for (size_t i = 0; i < pool->growths.count; i++)
        count += pool->growths.items[i].label != 0;
    return 2 * count > pool->growths.count;
}

// A memory grows ahead of its blocks, so any leak at all explains that.
static void judge_unseen(struct pool_growth *growth, const struct pool *pool,
                         const struct schedule *schedule)
{
    const struct census *censuses = pool->censuses.items;
    size_t last = pool->censuses.count - 1;
    size_t first = last > 0 && censuses[0].round == 0;
    struct point *sizes = new_points(growth, pool);
    struct point *unlisted = new_points(growth, pool);
    for (size_t at = 0; at <= last; at++) {
        sizes[at].bytes = (double)censuses[at].size;
        unlisted[at].bytes = (double)censuses[at].unlisted_bytes;
    }
    growth->unseen[UNSEEN_BLOCKS] =
        verdict_on((struct series){unlisted, last + 1, BY_BYTES, HOLDER_UNSEEN}, schedule);
    double explained = (double)censuses[last].total.bytes - (double)censuses[first].total.bytes +
                       unlisted[last].bytes - unlisted[first].bytes;
    enum holder holder = is_grown_by_allocator(pool) ? HOLDER_ANY : HOLDER_UNSEEN;
    if (pool->garbage == GARBAGE_NONE &&
        explained < EXPLAINED_PART * (sizes[last].bytes - sizes[first].bytes))
        growth->unseen[UNSEEN_SIZE] =
            verdict_on((struct series){sizes, last + 1, BY_BYTES, holder}, schedule);
}

struct pool_growth growth_of_pool(const struct linear_history *history, const struct pool *pool,
                                  const struct schedule *schedule)
{
    struct pool_growth growth = {0};
    growth.of_path = arena_new(&growth.arena, pool->series.count, sizeof *growth.of_path);
    bool is_uncollected =
        pool->kind <= POOL_TABLE && linear_history_is_uncollected(history, pool->name);
    // What has been freed fills the quarantine, and so makes the memory grow.
    bool has_quarantine = string_equal(pool->detail, ALLOCATOR_OF_ASAN);
    enum holder *holders = holders_find(pool, false);
    for (size_t i = 0; i < pool->series.count; i++) {
        struct series series = {
            .points = pool->series.items[i].points.items,
            .count = pool->censuses.count,
            .measures = measures_of(pool),
            .holder = pool->kind == POOL_STACK ? HOLDER_NONE
                      : has_quarantine         ? HOLDER_UNSEEN
                      : is_uncollected         ? HOLDER_UNCOLLECTED
                                               : holders[i],
            .is_scarce = pool->kind >= POOL_INSTANCES && pool->kind <= POOL_WORKERS,
        };
        growth.of_path[i] = verdict_on(series, schedule);
    }
    free(holders);
    if (pool->kind == POOL_BLOCKS) {
        judge_rest(&growth, pool, is_uncollected ? HOLDER_UNCOLLECTED : HOLDER_ANY, schedule);
        judge_unseen(&growth, pool, schedule);
    }
    return growth;
}

bool pool_growth_is_bounded(const struct pool_growth *growth, const struct pool *pool)
{
    for (size_t i = 0; i < pool->series.count; i++) {
        if (growth->of_path[i].judgement.growth != GROWTH_BOUNDED)
            return false;
    }
    return growth->rest.judgement.growth == GROWTH_BOUNDED &&
           !growth->unseen[UNSEEN_SIZE].judgement.is_steady;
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

bool pool_growth_wants_rounds(const struct pool_growth *growth, const struct pool *pool)
{
    for (size_t i = 0; i < pool->series.count; i++) {
        const struct verdict *path = &growth->of_path[i];
        bool is_proven =
            path->judgement.growth == GROWTH_LEAK && path->series.holder == HOLDER_NONE;
        if (path->judgement.wants_rounds || (is_proven && !has_stack(pool, &pool->series.items[i])))
            return true;
    }
    return growth->rest.judgement.wants_rounds ||
           growth->unseen[UNSEEN_SIZE].judgement.wants_rounds ||
           growth->unseen[UNSEEN_BLOCKS].judgement.wants_rounds;
}

void pool_growth_free(struct pool_growth *growth)
{
    arena_free(&growth->arena);
}

// Items are memories or workers, and bytes are those in use.
struct usage {
    struct point *memories;
    struct point *workers;
    struct map is_counted; // by context and measurement
};

static void add_usage(struct usage *usage, const struct pool *pool, const struct census *census,
                      size_t at)
{
    if (pool->kind == POOL_WORKERS)
        usage->workers[at].items += (double)census->total.items;
    if (pool->kind == POOL_RESOURCES)
        usage->memories[at].bytes += (double)census->total.bytes;
    // One that an instance imports counts twice, which only ends the run sooner.
    if (pool->kind == POOL_MEMORIES)
        usage->memories[at].items += (double)census->total.items;
    if (pool->kind > POOL_MEMORY_SIZE)
        return;
    // The list of a heap's blocks has a memory too, and so has each context's rewriter.
    size_t contexts = usage->is_counted.count;
    map_set(&usage->is_counted, hash_combine(pool->owner, at), true);
    usage->memories[at].items +=
        1 + (pool->kind == POOL_BLOCKS) + (usage->is_counted.count > contexts);
    usage->memories[at].bytes += (double)MAX_OF(census->size, census->total.bytes);
}

static unsigned room_in_stack(const struct pool *pool)
{
    if (pool->kind != POOL_STACK || pool->series.count == 0)
        return UINT_MAX;
    const struct census *last = &vec_last(&pool->censuses);
    struct series losses = {pool->series.items[0].points.items, pool->censuses.count};
    return room_in_rounds(&losses, BY_BYTES, (double)(last->total.bytes + last->size));
}

unsigned linear_room(const struct linear_history *history)
{
    size_t count = history->rounds.count;
    struct usage usage = {memory_new(count, sizeof(struct point)),
                          memory_new(count, sizeof(struct point))};
    for (size_t at = 0; at < count; at++)
        usage.memories[at].round = usage.workers[at].round = history->rounds.items[at];
    for (size_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        for (size_t at = 0, k = 0; at < count && k < pool->censuses.count; at++) {
            if (pool->censuses.items[k].round == history->rounds.items[at])
                add_usage(&usage, pool, &pool->censuses.items[k++], at);
        }
    }
    struct series memories = {usage.memories, count};
    unsigned room =
        room_for_gain(&(struct series){usage.workers, count}, BY_ITEMS, MOST_WORKERS_STARTED);
    room = MIN_OF(room, room_in_rounds(&memories, BY_ITEMS, MOST_MEMORIES));
    room = MIN_OF(room, room_for_gain(&memories, BY_BYTES, MOST_BYTES_GROWN));
    for (size_t i = 0; i < history->pools.count; i++)
        room = MIN_OF(room, room_in_stack(&history->pools.items[i]));
    free(usage.memories);
    free(usage.workers);
    map_free(&usage.is_counted);
    return room;
}
