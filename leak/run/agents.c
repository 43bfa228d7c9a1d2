// Makes the requests of agent/heap/index.ts.
#include "leak/run/agents.h"

#include <stdlib.h>

#include "base/url.h"
#include "leak/run/wrappers.h"

// How long a worker may take to answer before it counts as blocked.
static const double PATIENCE_SECONDS = 2;
static const double CENSUS_SECONDS = 10;

static void observe(void *data, uint64_t key, struct record *record)
{
    struct agents *agents = data;
    agents->censuses_due -= record->type == RECORD_CENSUS;
    linear_history_add(&agents->history, key, record);
}

void agents_start(struct agents *agents, struct session *session)
{
    agents->session = session;
    session_observe(session, observe, agents);
}

// Gives records to the trace and the history alike, and frees them.
static void write_own(struct agents *agents, struct buffer *records)
{
    session_write(agents->session, buffer_bytes(records));
    struct cursor cursor = cursor_of(buffer_bytes(records));
    for (struct record record; record_next(&cursor, &record);)
        linear_history_add(&agents->history, COLLECTOR_KEY, &record);
    buffer_free(records);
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

static bool has_pools(const struct agents *agents, uint64_t key)
{
    for (size_t i = 0; i < agents->history.pools.count; i++) {
        if (agents->history.pools.items[i].owner == key)
            return true;
    }
    return false;
}

// Threads that share another's heap own no pool, so those blocked in Atomics.wait are not asked.
bool agents_should_ask(struct agents *agents, const struct realm *realm)
{
    if (!realm->alive || !realm->key)
        return false;
    if (realm->frame_id)
        return true;
    if (!has_pools(agents, realm->key))
        return false;
    bool was_blocked = map_get(&agents->blocked, realm->key) != NO_INDEX;
    if (session_responds(agents->session, realm->target, was_blocked ? 0.05 : PATIENCE_SECONDS)) {
        map_remove(&agents->blocked, realm->key);
        return true;
    }
    map_set(&agents->blocked, realm->key, 0);
    return false;
}

bool agents_call(struct agents *agents, const struct realm *realm, const char *name,
                 cJSON *argument, struct error *error)
{
    cJSON *result = session_call(agents->session, realm, name, argument, error);
    bool answered = result;
    agents->censuses_due += cJSON_IsNumber(result) ? result->valueint : 0;
    cJSON_Delete(result);
    return answered ||
           (session_is_usable(agents->session) && realm != session_page(agents->session));
}

static bool has_every_census(void *data)
{
    return ((const struct agents *)data)->censuses_due <= 0;
}

bool agents_measure(struct agents *agents, unsigned round, struct error *error)
{
    struct buffer records = {0};
    measure_record_write(&records, (struct measure_record){round});
    write_own(agents, &records);
    const struct realm *realm = NULL;
    for (size_t i = 0; (realm = session_realm(agents->session, i)); i++) {
        if (!agents_should_ask(agents, realm)) {
            if (realm->alive)
                session_post_call(agents->session, realm, "heap.round", round);
        } else if (!agents_call(agents, realm, "heap.measure",
                                json_object("i:round j:workers", (int)round,
                                            running_workers(agents->session)),
                                error)) {
            return fail_in(error, "cannot measure the Wasm heaps");
        }
    }
    // Flushing the session would wait for every blocked thread.
    enum wait_result waited =
        session_wait(agents->session, has_every_census, agents, CENSUS_SECONDS, error);
    if (waited == WAIT_TIMED_OUT)
        session_warn(agents->session, "some Wasm heaps were not measured in time after round %u",
                     round);
    agents->censuses_due = 0;
    return waited == WAIT_DONE || waited == WAIT_TIMED_OUT;
}

bool agents_scan(struct agents *agents, size_t pool, cJSON *call_paths, struct error *error)
{
    const struct pool *scanned = &agents->history.pools.items[pool];
    const struct realm *realm = session_realm_with_key(agents->session, scanned->owner);
    cJSON *request = json_object("d:pool j:callPaths", (double)scanned->id, call_paths);
    if (!realm) {
        cJSON_Delete(request);
        return true;
    }
    return (agents_call(agents, realm, "heap.examine", request, error) &&
            session_flush(agents->session, error)) ||
           fail_in(error, "cannot scan a Wasm heap for pointers");
}

void agents_find_wrappers(struct agents *agents, size_t pool)
{
    const struct realm *realm =
        session_realm_with_key(agents->session, agents->history.pools.items[pool].owner);
    struct buffer records = {0};
    if (realm)
        wrappers_find(agents->session, realm->target, &agents->history, pool, &records);
    write_own(agents, &records);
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

void agents_weigh_workers(struct agents *agents, size_t pool)
{
    uint64_t bytes = worker_bytes(agents->session);
    const struct pool *workers = &agents->history.pools.items[pool];
    struct buffer records = {0};
    item_size_record_write(&records, (struct item_size_record){workers->owner, workers->id, bytes});
    write_own(agents, &records);
}

void agents_stop(struct agents *agents)
{
    session_stop_observing(agents->session, observe, agents);
    linear_history_free(&agents->history);
    map_free(&agents->blocked);
}
