// What the agents have said of their pools.
#include "leak/linear/history.h"

#include "base/hash.h"
#include "leak/fields.h"
#include "trace/format.h"

// No memory is so large.
static const uint64_t MOST_TALLY_BYTES = UINT64_C(1) << 44;

static struct pool *pool_named(struct linear_history *history, uint64_t owner, uint64_t id)
{
    uint32_t count = (uint32_t)history->pools.count;
    uint32_t index = map_get_or_set(&history->pool_by_name, hash_combine(owner, id), count);
    if (index == count)
        vec_push(&history->pools, (struct pool){owner, id, POOL_MEMORY_SIZE, "", ""});
    return &history->pools.items[index];
}

// Threads declare a shared memory in any order, and the one that knows its allocator is right.
static void add_pool(struct linear_history *history, struct pool_record record)
{
    struct pool *pool = pool_named(history, record.owner, record.id);
    if (record.garbage > GARBAGE_NONE && record.garbage <= GARBAGE_BOUNDED) {
        pool->garbage = (enum garbage)record.garbage;
        pool->runtime = arena_text(&history->arena, record.runtime);
    }
    if (record.kind >= POOL_KIND_COUNT || pool->kind == POOL_BLOCKS)
        return;
    pool->kind = (enum pool_kind)record.kind;
    pool->name = arena_text(&history->arena, record.name);
    pool->detail = arena_text(&history->arena, record.detail);
    pool->has_names = record.named;
}

static void add_resource_kind(struct linear_history *history, uint64_t key,
                              struct resource_kind_record record)
{
    struct pool *pool = pool_named(history, key, record.pool);
    pool->item = record.item.size ? arena_text(&history->arena, record.item) : NULL;

    pool->advice = record.advice.size ? arena_text(&history->arena, record.advice) : NULL;
}

static void add_sample(struct linear_history *history, uint64_t key, struct sample_record record)
{
    struct pool *pool = pool_named(history, record.owner, record.pool);
    struct sample sample = {key, record.event, record.stack, record.label};
    if (record.id == 0) {
        vec_push(&pool->growths, sample);
        return;
    }
    map_set(&pool->sample_by_id, record.id, (uint32_t)pool->samples.count);
    vec_push(&pool->samples, sample);
}

static struct item_origin read_origin(struct cursor *numbers)
{
    struct item_origin origin = {.call_path = cursor_uleb32(numbers)};
    origin.round = cursor_uleb32(numbers);
    origin.sample = cursor_uleb32(numbers);
    return origin;
}

static int by_call_path_and_round(const void *a, const void *b)
{
    const struct item_origin *x = &((const struct tally *)a)->origin;
    const struct item_origin *y = &((const struct tally *)b)->origin;
    if (x->call_path != y->call_path)
        return x->call_path < y->call_path ? -1 : 1;
    if (x->round != y->round)
        return x->round < y->round ? -1 : 1;
    return (x->sample > y->sample) - (x->sample < y->sample);
}

static void add_tally(struct pool *pool, struct tally tally)
{
    uint32_t count = (uint32_t)pool->series.count;
    uint32_t index = map_get_or_set(&pool->series_by_call_path, tally.origin.call_path, count);
    if (index == count)
        vec_push(&pool->series, (struct path_series){tally.origin.call_path});
    struct path_series *series = &pool->series.items[index];
    vec_resize(&series->points, pool->censuses.count);
    struct point *point = &vec_last(&series->points);
    point->items += (double)tally.amount.items;
    point->bytes += (double)tally.amount.bytes;
    point->since = MAX_OF(point->since, tally.origin.round);
    vec_last(&pool->censuses).total.items += tally.amount.items;
    vec_last(&pool->censuses).total.bytes += tally.amount.bytes;
}

static void read_tallies(struct pool *pool, struct census_record record)
{
    pool->tallies.count = 0;
    for (struct cursor numbers = cursor_of(record.sites); cursor_left(&numbers);) {
        struct tally tally = {read_origin(&numbers)};
        tally.amount.items = cursor_uleb32(&numbers);
        tally.amount.bytes = cursor_uleb(&numbers);
        if (!numbers.failed && tally.origin.round <= record.round &&
            tally.amount.bytes < MOST_TALLY_BYTES)
            vec_push(&pool->tallies, tally);
    }
    vec_sort(&pool->tallies, by_call_path_and_round);
}

// A context's pool of instances, workers and the like begins with its first item, and was empty
// before.
static void add_empty_censuses(const struct linear_history *history, struct pool *pool)
{
    if (pool->censuses.count > 0 || pool->kind < POOL_INSTANCES || pool->tallies.count == 0)
        return;
    for (size_t i = 0; i < history->rounds.count &&
                       history->rounds.items[i] < pool->tallies.items[0].origin.round;
         i++)
        vec_push(&pool->censuses, (struct census){history->rounds.items[i]});
}

static void add_census(const struct linear_history *history, struct pool *pool,
                       struct census_record record)
{
    if (record.round > MOST_ROUNDS ||
        (pool->censuses.count && record.round <= vec_last(&pool->censuses).round))
        return;
    read_tallies(pool, record);
    add_empty_censuses(history, pool);
    vec_push(&pool->censuses, (struct census){(uint32_t)record.round,
                                              {0},
                                              record.size,
                                              record.unknown_frees,
                                              record.denied_blocks,
                                              record.unlisted_bytes});
    for (size_t i = 0; i < pool->tallies.count; i++)
        add_tally(pool, pool->tallies.items[i]);
    for (size_t i = 0; i < pool->series.count; i++) {
        struct path_series *series = &pool->series.items[i];
        vec_resize(&series->points, pool->censuses.count);
        for (size_t at = pool->censuses.count; at-- > 0 && series->points.items[at].round == 0;)
            series->points.items[at].round = pool->censuses.items[at].round;
    }
}

static void add_scan(struct pool *pool, struct scan_record record)
{
    pool->blocks.count = pool->pointers.count = 0;
    pool->scanned_round = pool->censuses.count ? vec_last(&pool->censuses).round : 0;
    pool->is_scan_cut = record.is_cut;
    pool->has_wide_pointers = record.word_bytes > 4;
    pool->is_js_searched = false;
    uint64_t address = 0;
    for (struct cursor numbers = cursor_of(record.blocks); cursor_left(&numbers);) {
        struct block block = {.address = address += cursor_uleb(&numbers)};
        block.bytes = cursor_uleb(&numbers);
        block.origin = read_origin(&numbers);
        vec_push(&pool->blocks, block);
    }
    for (struct cursor numbers = cursor_of(record.pointers); cursor_left(&numbers);) {
        uint32_t holder = cursor_uleb32(&numbers);
        uint64_t offset = cursor_uleb(&numbers);
        uint32_t target = cursor_uleb32(&numbers);
        if (!numbers.failed && holder <= pool->blocks.count && target < pool->blocks.count)
            vec_push(&pool->pointers,
                     (struct pointer){holder ? holder - 1 : NO_INDEX, target, offset});
    }
}

static void add_preview(struct linear_history *history, uint64_t key, struct preview_record record)
{
    struct pool *pool = pool_named(history, key, record.pool);
    if (record.block >= pool->blocks.count || !record.bytes.size)
        return;
    uint8_t *bytes = arena_copy(&history->arena, record.bytes.data, record.bytes.size, 1);

    pool->blocks.items[record.block].preview = (struct bytes){bytes, record.bytes.size};
}

static void add_addresses(struct linear_history *history, struct addresses_record record)
{
    struct pool *pool = pool_named(history, record.owner, record.pool);
    pool->is_js_searched = record.is_whole;
    for (struct cursor holders = cursor_of(record.holders); cursor_left(&holders);) {
        uint64_t index = cursor_uleb(&holders);
        const char *path = field_text(&holders, &history->arena);
        if (holders.failed || index >= pool->blocks.count)
            continue;
        pool->blocks.items[index].is_known_to_js = true;
        pool->blocks.items[index].wrapper = *path ? path : NULL;
    }
}

static void add_awaiters(struct linear_history *history, struct awaiters_record record)
{
    map_set(&history->awaiters_by_stack, hash_combine(record.key, record.stack),
            (uint32_t)history->awaiters.count);
    vec_push(&history->awaiters, field_frames(record.frames, &history->arena));
}

static void add_own(struct linear_history *history, uint64_t type, struct cursor payload)
{
    if (type == RECORD_MEASURE) {
        uint64_t round = measure_record_read(&payload).round;
        if (round <= MOST_ROUNDS && (!history->rounds.count || round > vec_last(&history->rounds)))
            vec_push(&history->rounds, (uint32_t)round);
    } else if (type == RECORD_ADDRESSES) {
        add_addresses(history, addresses_record_read(&payload));
    } else if (type == RECORD_ITEM_SIZE) {
        struct item_size_record size = item_size_record_read(&payload);
        pool_named(history, size.owner, size.pool)->item_bytes = (uint32_t)size.bytes;
    } else if (type == RECORD_AWAITERS) {
        add_awaiters(history, awaiters_record_read(&payload));
    }
}

void linear_history_add(struct linear_history *history, uint64_t key, struct record *record)
{
    struct cursor payload = record->payload;
    if (key == COLLECTOR_KEY) {
        add_own(history, record->type, payload);
    } else if (record->type == RECORD_POOL) {
        add_pool(history, pool_record_read(&payload));
    } else if (record->type == RECORD_RESOURCE_KIND) {
        add_resource_kind(history, key, resource_kind_record_read(&payload));
    } else if (record->type == RECORD_SAMPLE) {
        add_sample(history, key, sample_record_read(&payload));
    } else if (record->type == RECORD_CENSUS) {
        struct census_record census = census_record_read(&payload);
        add_census(history, pool_named(history, key, census.pool), census);
    } else if (record->type == RECORD_SCAN) {
        struct scan_record scan = scan_record_read(&payload);
        add_scan(pool_named(history, key, scan.pool), scan);
    } else if (record->type == RECORD_PREVIEW) {
        add_preview(history, key, preview_record_read(&payload));
    }
}

struct stack linear_history_awaiters(const struct linear_history *history,
                                     const struct sample *sample)
{
    uint32_t index = map_get(&history->awaiters_by_stack, hash_combine(sample->key, sample->stack));
    return index == NO_INDEX ? (struct stack){0} : history->awaiters.items[index];
}

bool linear_history_is_uncollected(const struct linear_history *history, const char *module)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        if (pool->garbage == GARBAGE_UNCOLLECTED && string_equal(pool->name, module))
            return true;
    }
    return false;
}

bool pool_is_object_total(const struct pool *pool)
{
    return pool->kind == POOL_MEMORY_SIZE && pool->runtime &&
           string_starts_with(pool->name, pool->runtime) &&
           string_starts_with(pool->name + strlen(pool->runtime), "'s objects in ");
}

bool pool_is_current(const struct linear_history *history, const struct pool *pool)
{
    return pool->censuses.count && history->rounds.count &&
           vec_last(&pool->censuses).round == vec_last(&history->rounds);
}

const struct sample *pool_sample(const struct pool *pool, uint32_t id)
{
    uint32_t index = id ? map_get(&pool->sample_by_id, id) : NO_INDEX;
    return index == NO_INDEX ? NULL : &pool->samples.items[index];
}

const struct tally *pool_tallies(const struct pool *pool, uint32_t call_path, size_t *count)
{
    size_t first = 0;
    for (size_t end = pool->tallies.count; first < end;) {
        size_t middle = (first + end) / 2;
        if (pool->tallies.items[middle].origin.call_path < call_path)
            first = middle + 1;
        else
            end = middle;
    }
    *count = 0;
    while (first + *count < pool->tallies.count &&
           pool->tallies.items[first + *count].origin.call_path == call_path)
        ++*count;
    return *count ? &pool->tallies.items[first] : NULL;
}

struct block *pool_block_before(const struct pool *pool, uint64_t address)
{
    size_t after = 0;
    for (size_t end = pool->blocks.count; after < end;) {
        size_t middle = (after + end) / 2;
        if (pool->blocks.items[middle].address <= address)
            after = middle + 1;
        else
            end = middle;
    }
    return after ? &pool->blocks.items[after - 1] : NULL;
}

void linear_history_free(struct linear_history *history)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        struct pool *pool = &history->pools.items[i];
        for (size_t k = 0; k < pool->series.count; k++)
            vec_free(&pool->series.items[k].points);
        vec_free(&pool->censuses);
        vec_free(&pool->series);
        map_free(&pool->series_by_call_path);
        vec_free(&pool->tallies);
        vec_free(&pool->samples);
        vec_free(&pool->growths);
        map_free(&pool->sample_by_id);
        vec_free(&pool->blocks);
        vec_free(&pool->pointers);
    }
    vec_free(&history->pools);
    map_free(&history->pool_by_name);
    vec_free(&history->rounds);
    vec_free(&history->awaiters);
    map_free(&history->awaiters_by_stack);
    arena_free(&history->arena);
}
