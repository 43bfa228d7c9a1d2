// The part of `leak` that follows Wasm: asks the agents to measure, and gathers what they say.
#include "leak/run/linear.h"

#include "base/url.h"
#include "collector/reactor.h"
#include "leak/linear/findings.h"
#include "leak/linear/growth.h"
#include "leak/run/awaiters.h"
#include "leak/run/wrappers.h"
#include "wasm/heap/allocator.h"
#include "wasm/heap/pass.h"

enum { ROUNDS_FOR_DOUBTS = 8 };

// How long a worker may take to answer before it counts as blocked.
static const double PATIENCE_SECONDS = 2;
static const double CENSUS_SECONDS = 10;
static const double SECONDS_FOR_MORE_ROUNDS = 30;

struct linear {
    struct session *session;
    struct buffer options; // of the heap pass
    struct linear_history history;
    uint32_t measurements;
    int64_t censuses_due; // written by agents, and not here yet
    uint32_t round_limit; // 0 until more rounds are first offered
    double time_limit;
    bool has_growth;    // known once the pools are examined
    struct map blocked; // the keys of the contexts that have not answered
};

struct linear *linear_new(const struct allocator_options *options, struct error *error)
{
    struct linear *linear = memory_new(1, sizeof *linear);
    buffer_text(&linear->options, HEAP_WHERE_THEY_FIT);
    if (!allocator_options_text(options, &linear->options, error)) {
        linear_free(linear);
        return NULL;
    }
    buffer_string(&linear->options);
    return linear;
}

void linear_configure(const struct linear *linear, cJSON *agent_config)
{
    cJSON_AddItemToObject(agent_config, "heap", json_object("s:allocator", linear->options.data));
}

static void observe(void *data, uint64_t key, struct record *record)
{
    struct linear *linear = data;
    linear->censuses_due -= record->type == RECORD_CENSUS;
    linear_history_add(&linear->history, key, record);
}

void linear_attach(struct linear *linear, struct session *session)
{
    linear->session = session;
    session_observe(session, observe, linear);
}

static bool is_running_worker(const struct target *target)
{
    return target->alive && string_equal(target->type, "worker");
}

// Without their queries, from which credentials may have been taken.
static cJSON *running_workers(const struct session *session)
{
    cJSON *urls = cJSON_CreateArray();
    const struct target *target = NULL;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        if (!is_running_worker(target))
            continue;
        char *url = memory_copy(target->url, url_without_query(target->url).size);
        cJSON_AddItemToArray(urls, cJSON_CreateString(url));
        free(url);
    }
    return urls;
}

static bool has_pools(const struct linear *linear, uint64_t key)
{
    for (size_t i = 0; i < linear->history.pools.count; i++) {
        if (linear->history.pools.items[i].owner == key)
            return true;
    }
    return false;
}

// Threads that share another's heap own no pool, so those blocked in Atomics.wait are not asked.
static bool should_ask(struct linear *linear, const struct realm *realm)
{
    if (!realm->alive || !realm->key)
        return false;
    if (realm->frame_id)
        return true;
    if (!has_pools(linear, realm->key))
        return false;
    bool was_blocked = map_get(&linear->blocked, realm->key) != NO_INDEX;
    if (session_responds(linear->session, realm->target, was_blocked ? 0.05 : PATIENCE_SECONDS)) {
        map_remove(&linear->blocked, realm->key);
        return true;
    }
    map_set(&linear->blocked, realm->key, 0);
    return false;
}

// A frame or worker that goes in the middle of a call takes its pools with it, which is no failure.
static bool call(struct linear *linear, const struct realm *realm, const char *name,
                 cJSON *argument, struct error *error)
{
    cJSON *result = session_call(linear->session, realm, name, argument, error);
    bool answered = result;
    linear->censuses_due += cJSON_IsNumber(result) ? result->valueint : 0;
    cJSON_Delete(result);
    return answered ||
           (session_is_usable(linear->session) && realm != session_page(linear->session));
}

static bool has_every_census(void *data)
{
    return ((const struct linear *)data)->censuses_due <= 0;
}

bool linear_measure(struct linear *linear, struct error *error)
{
    linear->history.last_round = linear->measurements++;
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(linear->session, i)); i++) {
        if (should_ask(linear, realm) &&
            !call(linear, realm, "heap.measure",
                  json_object("i:round j:workers", (int)linear->history.last_round,
                              running_workers(linear->session)),
                  error))
            return fail_in(error, "cannot measure the Wasm heaps");
    }
    // Flushing the session would wait for every blocked thread.
    enum wait_result waited =
        session_wait(linear->session, has_every_census, linear, CENSUS_SECONDS, error);
    linear->censuses_due = 0;
    return waited == WAIT_DONE || waited == WAIT_TIMED_OUT;
}

bool linear_nears_limits(const struct linear *linear)
{
    return growth_nears_limits(&linear->history);
}

bool linear_wants_round(struct linear *linear)
{
    uint32_t done = linear->history.last_round;
    if (!linear->round_limit) {
        linear->round_limit = MAX_OF(done, CONFIRMING_ROUNDS) + ROUNDS_FOR_DOUBTS;
        linear->time_limit = clock_now() + SECONDS_FOR_MORE_ROUNDS;
    }
    return done < linear->round_limit && clock_now() < linear->time_limit &&
           growth_wants_rounds(&linear->history);
}

static const struct realm *realm_of(const struct session *session, uint64_t key)
{
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(session, i)); i++) {
        if (realm->alive && realm->key == key)
            break;
    }
    return realm;
}

// NULL if nothing in the pool grows.
static cJSON *growing_call_paths(const struct pool *pool)
{
    cJSON *call_paths = cJSON_CreateArray();
    for (size_t i = 0; i < pool->series.count; i++) {
        if (growth_of_series(pool, &pool->series.items[i]).kind > GROWTH_DOUBTFUL)
            cJSON_AddItemToArray(call_paths, cJSON_CreateNumber(pool->series.items[i].call_path));
    }
    if (call_paths->child || growth_of_pool(pool).kind > GROWTH_DOUBTFUL)
        return call_paths;
    cJSON_Delete(call_paths);
    return NULL;
}

// The JavaScript heap of the newest worker stands for what each costs.
static uint64_t worker_bytes(struct session *session)
{
    const struct target *newest = NULL;
    const struct target *target = NULL;
    for (size_t i = 0; (target = session_target(session, i)); i++)
        newest = is_running_worker(target) ? target : newest;
    struct error ignored;
    cJSON *usage = newest && session_responds(session, newest, PATIENCE_SECONDS)
                       ? session_command(session, newest, "Runtime.getHeapUsage", NULL, &ignored)
                       : NULL;
    double bytes = json_number_at(usage, "usedSize") + json_number_at(usage, "backingStorageSize");
    cJSON_Delete(usage);
    return (uint64_t)bytes;
}

// Records arrive during each wait and move the pools, so one is known here by its index.
static bool examine(struct linear *linear, size_t index, struct error *error)
{
    struct linear_history *history = &linear->history;
    const struct pool *pool = &history->pools.items[index];
    const struct realm *realm = realm_of(linear->session, pool->owner);
    cJSON *call_paths = realm && pool_is_current(history, pool) ? growing_call_paths(pool) : NULL;
    if (!call_paths)
        return true;
    linear->has_growth = true;
    if (pool->kind != POOL_BLOCKS) {
        uint64_t bytes = pool->kind == POOL_WORKERS ? worker_bytes(linear->session) : 0;
        history->pools.items[index].item_bytes = bytes;
        cJSON_Delete(call_paths);
        return true;
    }
    if (!call(linear, realm, "heap.examine",
              json_object("d:pool j:callPaths", (double)pool->id, call_paths), error) ||
        !session_flush(linear->session, error))
        return fail_in(error, "cannot scan a Wasm heap for pointers");
    wrappers_find(linear->session, realm->target, history, index);
    return true;
}

bool linear_examine(struct linear *linear, struct error *error)
{
    for (size_t i = 0; i < linear->history.pools.count; i++) {
        if (!examine(linear, i, error))
            return false;
    }
    return true;
}

static bool switch_awaiters(struct linear *linear, bool on, struct error *error)
{
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(linear->session, i)); i++) {
        if (!should_ask(linear, realm))
            continue;
        awaiters_switch(linear->session, realm, on);
        if (!call(linear, realm, "heap.announce", cJSON_CreateBool(on), error))
            return false;
    }
    return true;
}

bool linear_find_awaiters(struct linear *linear, struct loop *loop, struct error *error)
{
    if (!linear->has_growth)
        return true;
    session_listen(linear->session, "Runtime.consoleAPICalled", awaiters_note, &linear->history);
    bool good = switch_awaiters(linear, true, error) && loop_round(loop, error) &&
                switch_awaiters(linear, false, error);
    session_stop_listening(linear->session, awaiters_note, &linear->history);
    return good;
}

static void warn_of_gaps(const struct linear *linear, struct leak_report *report)
{
    bool is_named_by_user = false;
    for (size_t i = 0; i < linear->history.pools.count; i++) {
        const struct pool *pool = &linear->history.pools.items[i];
        is_named_by_user |= string_equal(pool->detail, ALLOCATOR_NAMED_BY_USER);
        if (pool->kind <= POOL_MEMORY_SIZE && map_get(&linear->blocked, pool->owner) != NO_INDEX)
            linear_warn(report, arena_format(&report->arena,
                                             "the memory of %s was not examined: its worker was "
                                             "blocked or busy at the end of a round",
                                             pool->name));
    }
    if (linear->options.size > strlen(HEAP_WHERE_THEY_FIT) && !is_named_by_user)
        linear_warn(report, "--malloc and --free fit none of the page's modules; "
                            "`wcause inspect` with the same options says why");
}

void linear_report(struct linear *linear, const struct trace *trace, struct leak_report *report)
{
    linear_add_leaks(&linear->history, trace, report);
    linear_add_heaps(&linear->history, report);
    warn_of_gaps(linear, report);
}

void linear_free(struct linear *linear)
{
    if (!linear)
        return;
    if (linear->session)
        session_stop_observing(linear->session, observe, linear);
    linear_history_free(&linear->history);
    map_free(&linear->blocked);
    buffer_free(&linear->options);
    free(linear);
}
