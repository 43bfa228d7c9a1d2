// Decides when the pools are measured, scanned and diagnosed.
#include "leak/run/linear.h"

#include <stdlib.h>

#include "leak/linear/findings.h"
#include "leak/linear/growth.h"
#include "leak/linear/holders.h"
#include "leak/run/agents.h"
#include "leak/run/awaiters.h"
#include "wasm/heap/allocator.h"
#include "wasm/heap/pass.h"

// Between measurements, garbage is collected after this many rounds in a runtime, whose memory
// would grow with it; and after this many new pools in the browser, since only so many heaps are
// tracked.
enum { ROUNDS_OF_GARBAGE = 8, POOLS_OF_GARBAGE = 8 };

struct linear {
    struct watch watch;
    struct agents agents;
    bool has_named_allocator;
    size_t pools_at_collection;
    struct map searched_rounds; // by pool: when JavaScript was last searched for its blocks
};

cJSON *linear_agent_config(const char *allocator)
{
    char *options = string_format(HEAP_WHERE_THEY_FIT "%s", allocator);
    cJSON *config = json_object("j:heap", json_object("s:allocator", options));
    free(options);
    return config;
}

static void pass(struct watch *watch, unsigned round)
{
    struct linear *linear = (struct linear *)watch;
    size_t pools = linear->agents.history.pools.count;
    bool has_garbage = pools >= linear->pools_at_collection + POOLS_OF_GARBAGE;
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(watch->session, i)); i++) {
        if (!realm->alive)
            continue;
        session_post_call(watch->session, realm, "heap.round", round);
        if (round % ROUNDS_OF_GARBAGE == 0)
            session_post_call(watch->session, realm, "heap.collect", 0);
        if (has_garbage)
            session_post(watch->session, realm->target, "HeapProfiler.collectGarbage", NULL);
    }
    linear->pools_at_collection = has_garbage ? pools : linear->pools_at_collection;
}

static bool collect(struct watch *watch, unsigned round, enum collection collection,
                    struct error *error)
{
    (void)round;
    (void)collection;
    struct linear *linear = (struct linear *)watch;
    linear->pools_at_collection = linear->agents.history.pools.count;
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(watch->session, i)); i++) {
        if (agents_should_ask(&linear->agents, realm) &&
            !agents_call(&linear->agents, realm, "heap.collect", NULL, error))
            return fail_in(error, "cannot collect the garbage of a Wasm runtime");
    }
    return true;
}

static bool measure(struct watch *watch, unsigned round, struct error *error)
{
    return agents_measure(&((struct linear *)watch)->agents, round, error);
}

static const struct pool *pool_at(const struct linear *linear, size_t index)
{
    return &linear->agents.history.pools.items[index];
}

static struct pool_growth growth_at(const struct linear *linear, size_t index)
{
    return growth_of_pool(&linear->agents.history, pool_at(linear, index), linear->watch.schedule);
}

static bool scan(struct linear *linear, size_t index, struct error *error)
{
    const struct pool *pool = pool_at(linear, index);
    if (pool->scanned_round == vec_last(&pool->censuses).round)
        return true;
    struct pool_growth growth = growth_at(linear, index);
    cJSON *call_paths = cJSON_CreateArray();
    for (size_t i = 0; i < pool->series.count; i++) {
        if (growth.of_path[i].judgement.growth != GROWTH_BOUNDED)
            cJSON_AddItemToArray(call_paths, cJSON_CreateNumber(pool->series.items[i].call_path));
    }
    pool_growth_free(&growth);
    return agents_scan(&linear->agents, index, call_paths, error);
}

static void search(struct linear *linear, size_t index)
{
    uint32_t round = pool_at(linear, index)->scanned_round;
    if (map_get(&linear->searched_rounds, index) != round)
        agents_find_wrappers(&linear->agents, index);
    map_set(&linear->searched_rounds, index, round);
}

// Whether some growth is in doubt only as a cache, and all such is of blocks that `holders` has as
// lost.
static bool may_be_proven(const struct linear *linear, size_t index, const enum holder *holders)
{
    struct pool_growth growth = growth_at(linear, index);
    size_t doubts = 0;
    size_t lost = 0;
    for (size_t i = 0; i < pool_at(linear, index)->series.count; i++) {
        bool is_doubted = growth.of_path[i].judgement.doubt == DOUBT_CACHE;
        doubts += is_doubted;
        lost += is_doubted && (!holders || holders[i] == HOLDER_NONE);
    }
    pool_growth_free(&growth);
    return doubts > 0 && lost == doubts;
}

// It is tried once, when a whole period has been seen and most of the run is still to come.
static bool seek_proof(struct linear *linear, size_t index, struct error *error)
{
    const struct schedule *schedule = linear->watch.schedule;
    const struct pool *pool = pool_at(linear, index);
    unsigned round = vec_last(&pool->censuses).round;
    if (pool->kind != POOL_BLOCKS || pool->garbage != GARBAGE_NONE || pool->scanned_round > 0 ||
        round <= schedule->planned || 2 * round > schedule->horizon ||
        !may_be_proven(linear, index, NULL))
        return true;
    if (!scan(linear, index, error))
        return false;
    enum holder *holders = holders_find(pool_at(linear, index), true);
    if (may_be_proven(linear, index, holders))
        search(linear, index);
    free(holders);
    return true;
}

static void tell_growth(const struct pool *pool, const struct pool_growth *growth,
                        struct outlook *outlook)
{
    struct judgement sum = growth->rest.judgement;
    for (size_t i = 0; i < pool->series.count; i++) {
        const struct judgement *path = &growth->of_path[i].judgement;
        sum.is_steady |= path->is_steady;
        sum.gains_items |= path->is_steady && path->gains_items;
        sum.bytes_per_round += path->is_steady ? path->bytes_per_round : 0;
        sum.items_per_round += path->is_steady ? path->items_per_round : 0;
    }
    char *what = pool_description(pool);
    if (sum.is_steady)
        outlook->on_growth(outlook->data, what, &sum);
    else if (growth->unseen[UNSEEN_SIZE].judgement.is_steady)
        outlook->on_growth(outlook->data, pool->name, &growth->unseen[UNSEEN_SIZE].judgement);
    free(what);
}

static bool look(struct watch *watch, struct outlook *outlook, struct error *error)
{
    struct linear *linear = (struct linear *)watch;
    const struct linear_history *history = &linear->agents.history;
    for (size_t i = 0; i < history->pools.count; i++) {
        if (!pool_is_current(history, pool_at(linear, i)))
            continue;
        if (!seek_proof(linear, i, error))
            return false;
        struct pool_growth growth = growth_at(linear, i);
        outlook->wants_rounds |= pool_growth_wants_rounds(&growth, pool_at(linear, i));
        tell_growth(pool_at(linear, i), &growth, outlook);
        pool_growth_free(&growth);
    }
    outlook->room = MIN_OF(outlook->room, linear_room(history));
    return true;
}

static void warn_of_gaps(const struct linear *linear)
{
    bool is_named_by_user = false;
    for (size_t i = 0; i < linear->agents.history.pools.count; i++) {
        const struct pool *pool = pool_at(linear, i);
        is_named_by_user |= string_equal(pool->detail, ALLOCATOR_NAMED_BY_USER);
        if (pool->kind <= POOL_MEMORY_SIZE &&
            map_get(&linear->agents.blocked, pool->owner) != NO_INDEX)
            session_warn(linear->watch.session,
                         "the memory of %s was not examined: its worker was blocked or busy at the "
                         "end of a round",
                         pool->name);
    }
    if (linear->has_named_allocator && !is_named_by_user)
        session_warn(linear->watch.session, "--malloc and --free fit none of the page's modules; "
                                            "`wcause inspect` with the same options says why");
}

static bool examine(struct linear *linear, size_t index, struct error *error)
{
    const struct pool *pool = pool_at(linear, index);
    struct pool_growth growth = growth_at(linear, index);
    bool is_bounded = pool_growth_is_bounded(&growth, pool);
    pool_growth_free(&growth);
    linear->watch.has_growth |= !is_bounded;
    if (!session_is_usable(linear->watch.session))
        return true;
    if (!is_bounded && pool->kind == POOL_WORKERS) {
        agents_weigh_workers(&linear->agents, index);
    } else if (!is_bounded && pool->kind == POOL_BLOCKS) {
        if (!scan(linear, index, error))
            return false;
        search(linear, index);
    }
    return true;
}

static bool conclude(struct watch *watch, struct error *error)
{
    struct linear *linear = (struct linear *)watch;
    for (size_t i = 0; i < linear->agents.history.pools.count; i++) {
        if (pool_is_current(&linear->agents.history, pool_at(linear, i)) &&
            !examine(linear, i, error))
            return false;
    }
    warn_of_gaps(linear);
    return true;
}

static bool switch_awaiters(struct agents *agents, bool on, struct error *error)
{
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(agents->session, i)); i++) {
        if (!agents_should_ask(agents, realm))
            continue;
        awaiters_switch(agents->session, realm, on);
        if (!agents_call(agents, realm, "heap.announce", cJSON_CreateBool(on), error))
            return false;
    }
    return true;
}

// One more round tells which calls were waiting for the code that leaks.
static bool diagnose(struct watch *watch, struct driver *driver, unsigned room, struct error *error)
{
    (void)room;
    struct linear *linear = (struct linear *)watch;
    session_listen(watch->session, "Runtime.consoleAPICalled", awaiters_note, watch->session);
    bool good = switch_awaiters(&linear->agents, true, error) &&
                driver_round(driver, PACE_SETTLED, error) &&
                switch_awaiters(&linear->agents, false, error);
    session_stop_listening(watch->session, awaiters_note, watch->session);
    return good;
}

static void free_watch(struct watch *watch)
{
    struct linear *linear = (struct linear *)watch;
    agents_stop(&linear->agents);
    map_free(&linear->searched_rounds);
    free(linear);
}

struct watch *linear_watch(struct session *session, const struct schedule *schedule,
                           const char *allocator)
{
    static const struct watch_kind KIND = {pass,     collect,  measure,   look,
                                           conclude, diagnose, free_watch};
    struct linear *linear = memory_new(1, sizeof *linear);
    *linear = (struct linear){{&KIND, session, schedule}, .has_named_allocator = *allocator};
    agents_start(&linear->agents, session);
    return &linear->watch;
}
