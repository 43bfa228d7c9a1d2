// Splits what grows in a pool by the stacks that made it.
//
// A call path covers only Wasm frames, so one call path may serve several callers in
// JavaScript, of which only some leak.
#include "leak/linear/sites.h"

#include "base/hash.h"

// The surviving tallies that have one stack, in order of round.
struct group {
    const struct sample *sample;
    struct stack stack;
    VEC(struct tally) tallies;
    struct amount live;
    struct amount in_window;
};

struct grouping {
    const struct pool *pool;
    const struct trace *trace;
    struct window window;
    VEC(struct group) groups;
    struct map by_hash;
};

static uint64_t frame_hash(uint64_t hash, const struct frame *frame)
{
    if (frame->module)
        return hash_combine(hash, frame->offset);
    return hash_combine(hash_combine(hash, hash_bytes(bytes_of(frame->url))),
                        (uint64_t)frame->line << 32 | frame->column);
}

uint64_t stack_script_hash(struct stack stack)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < stack.count; i++)
        hash = stack.frames[i].module ? hash : frame_hash(hash, &stack.frames[i]);
    return hash;
}

// Within one call path the Wasm frames differ only by recursion, so the innermost stands for them.
static uint64_t stack_hash(struct stack stack)
{
    return stack.count ? frame_hash(stack_script_hash(stack), &stack.frames[0]) : 0;
}

static bool is_in_window(const struct grouping *grouping, const struct tally *tally)
{
    return tally->origin.round >= grouping->window.first &&
           tally->origin.round < grouping->window.last;
}

static void add_to(struct amount *sum, const struct tally *tally)
{
    sum->items += tally->amount.items;
    sum->bytes += tally->amount.bytes;
}

static void group_tally(struct grouping *grouping, const struct tally *tally)
{
    const struct sample *sample = pool_sample(grouping->pool, tally->origin.sample);
    if (!sample)
        return;
    uint32_t context = map_get(&grouping->trace->context_by_key, sample->key);
    struct stack stack = trace_stack(grouping->trace, context, sample->stack);
    uint32_t count = (uint32_t)grouping->groups.count;
    uint32_t index = map_get_or_set(&grouping->by_hash, stack_hash(stack), count);
    if (index == count)
        vec_push(&grouping->groups, (struct group){0});
    struct group *group = &grouping->groups.items[index];
    group->sample = sample;
    group->stack = stack;
    vec_push(&group->tallies, *tally);
    add_to(&group->live, tally);
    if (is_in_window(grouping, tally))
        add_to(&group->in_window, tally);
}

static void grouping_clear(struct grouping *grouping)
{
    for (size_t i = 0; i < grouping->groups.count; i++)
        vec_free(&grouping->groups.items[i].tallies);
    vec_free(&grouping->groups);
    map_free(&grouping->by_hash);
}

static void add_site(struct allocation_sites *sites, const struct path_series *series,
                     const struct group *group, struct growth growth)
{
    uint32_t index = (uint32_t)sites->all.count;
    vec_push(&sites->all, (struct allocation_site){series, group->sample, group->stack, growth,
                                                   group->live, index});
    for (size_t i = 0; i < group->tallies.count; i++)
        map_set(&sites->by_sample, group->tallies.items[i].origin.sample, index);
    if (series)
        map_get_or_set(&sites->by_call_path, series->call_path, index);
}

static int by_items_in_window(const void *a, const void *b)
{
    const struct group *x = a;
    const struct group *y = b;
    if (x->in_window.items != y->in_window.items)
        return x->in_window.items > y->in_window.items ? -1 : 1;
    return (x->live.bytes < y->live.bytes) - (x->live.bytes > y->live.bytes);
}

// Its items stay from early in the window, and still come. A bounded cache's do not stay.
static bool leaks(const struct grouping *grouping, const struct group *group, uint32_t earliest)
{
    uint32_t oldest = group->tallies.items[0].origin.round;
    uint32_t newest = vec_last(&group->tallies).origin.round;
    uint32_t slack = (grouping->window.last - grouping->window.first) / 3;
    return group->in_window.items && oldest < newest && oldest <= earliest + slack &&
           newest + slack >= grouping->window.last;
}

static double share(double rate, uint64_t part, uint64_t whole)
{
    return whole ? rate * (double)part / (double)whole : 0;
}

static void split(struct allocation_sites *sites, struct grouping *grouping,
                  const struct path_series *series, struct growth growth)
{
    size_t count = 0;
    const struct tally *tallies = pool_tallies(sites->pool, series->call_path, &count);
    struct amount sampled = {0};
    uint32_t earliest = grouping->window.last;
    for (size_t i = 0; i < count; i++) {
        group_tally(grouping, &tallies[i]);
        if (tallies[i].origin.sample && is_in_window(grouping, &tallies[i])) {
            add_to(&sampled, &tallies[i]);
            earliest = MIN_OF(earliest, tallies[i].origin.round);
        }
    }
    vec_sort(&grouping->groups, by_items_in_window);
    size_t before = sites->all.count;
    for (size_t i = 0; growth.kind == GROWTH_EVERY_ROUND && i < grouping->groups.count; i++) {
        const struct group *group = &grouping->groups.items[i];
        struct growth part = {growth.kind,
                              share(growth.items_per_round, group->in_window.items, sampled.items),
                              share(growth.bytes_per_round, group->in_window.bytes, sampled.bytes)};
        if (leaks(grouping, group, earliest))
            add_site(sites, series, group, part);
    }
    if (sites->all.count == before)
        add_site(sites, series,
                 grouping->groups.count ? &grouping->groups.items[0] : &(struct group){0}, growth);
    grouping_clear(grouping);
}

static int by_round(const void *a, const void *b)
{
    uint32_t x = ((const struct tally *)a)->origin.round;
    uint32_t y = ((const struct tally *)b)->origin.round;
    return (x > y) - (x < y);
}

// Mutual recursion to ever new depths makes a new call path each time. Each gets one sample.
static void gather_scattered(struct allocation_sites *sites, struct grouping *grouping)
{
    const struct pool *pool = sites->pool;
    for (size_t i = 0; i < pool->tallies.count; i++) {
        if (map_get(&sites->by_call_path, pool->tallies.items[i].origin.call_path) == NO_INDEX)
            group_tally(grouping, &pool->tallies.items[i]);
    }
    for (size_t i = 0; i < grouping->groups.count; i++) {
        struct group *group = &grouping->groups.items[i];
        vec_sort(&group->tallies, by_round);
        struct growth growth = growth_by_survival(pool, group->tallies.items, group->tallies.count);
        bool is_scattered =
            group->tallies.items[0].origin.call_path != vec_last(&group->tallies).origin.call_path;
        if (growth.kind == GROWTH_EVERY_ROUND && is_scattered)
            add_site(sites, NULL, group, growth);
    }
    grouping_clear(grouping);
}

void sites_find(struct allocation_sites *sites, const struct pool *pool, const struct trace *trace)
{
    *sites = (struct allocation_sites){pool};
    struct grouping grouping = {pool, trace, growth_window(pool)};
    for (size_t i = 0; i < pool->series.count; i++) {
        struct growth growth = growth_of_series(pool, &pool->series.items[i]);
        if (growth.kind > GROWTH_DOUBTFUL)
            split(sites, &grouping, &pool->series.items[i], growth);
    }
    if (pool->kind == POOL_BLOCKS && growth_of_pool(pool).kind > GROWTH_DOUBTFUL)
        gather_scattered(sites, &grouping);
}

uint32_t sites_owner(const struct allocation_sites *sites, struct item_origin origin)
{
    if (origin.sample)
        return map_get(&sites->by_sample, origin.sample);
    uint32_t owner = map_get(&sites->by_call_path, origin.call_path);
    // Start-up made no leaked item, but it may have made the block that swells.
    bool accumulates =
        owner != NO_INDEX && sites->all.items[owner].growth.kind == GROWTH_EVERY_ROUND;
    return accumulates && origin.round == 0 ? NO_INDEX : owner;
}

uint32_t sites_defect(const struct allocation_sites *sites, uint32_t site)
{
    while (site != NO_INDEX && sites->all.items[site].defect != site)
        site = sites->all.items[site].defect;
    return site;
}

void sites_join(struct allocation_sites *sites, uint32_t a, uint32_t b)
{
    uint32_t first = MIN_OF(sites_defect(sites, a), sites_defect(sites, b));
    struct allocation_site *all = sites->all.items;
    all[sites_defect(sites, a)].defect = all[sites_defect(sites, b)].defect = first;
    all[a].defect = all[b].defect = first;
}

void sites_free(struct allocation_sites *sites)
{
    vec_free(&sites->all);
    map_free(&sites->by_sample);
    map_free(&sites->by_call_path);
}
