// Splits what grows in a pool by the stacks that made it.
//
// A calling context covers only Wasm frames, so one context may serve several callers in
// JavaScript, of which only some leak.
#include "leak/linear/strands.h"

#include "base/hash.h"

// The surviving sites that have one stack, in order of round.
struct group {
    const struct sample *sample;
    struct stack stack;
    VEC(struct site) sites;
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

// Within one context the Wasm frames differ only by recursion, so the innermost stands for them.
static uint64_t stack_hash(struct stack stack)
{
    return stack.count ? frame_hash(stack_script_hash(stack), &stack.frames[0]) : 0;
}

static bool is_in_window(const struct grouping *grouping, const struct site *site)
{
    return site->birth.round >= grouping->window.first && site->birth.round < grouping->window.last;
}

static void add_to(struct amount *sum, const struct site *site)
{
    sum->items += site->amount.items;
    sum->bytes += site->amount.bytes;
}

static void group_site(struct grouping *grouping, const struct site *site)
{
    const struct sample *sample = pool_sample(grouping->pool, site->birth.sample);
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
    vec_push(&group->sites, *site);
    add_to(&group->live, site);
    if (is_in_window(grouping, site))
        add_to(&group->in_window, site);
}

static void grouping_clear(struct grouping *grouping)
{
    for (size_t i = 0; i < grouping->groups.count; i++)
        vec_free(&grouping->groups.items[i].sites);
    vec_free(&grouping->groups);
    map_free(&grouping->by_hash);
}

static void add_strand(struct strands *strands, const struct holding *holding,
                       const struct group *group, struct growth growth)
{
    uint32_t index = (uint32_t)strands->all.count;
    vec_push(&strands->all,
             (struct strand){holding, group->sample, group->stack, growth, group->live, index});
    for (size_t i = 0; i < group->sites.count; i++)
        map_set(&strands->by_sample, group->sites.items[i].birth.sample, index);
    if (holding)
        map_get_or_set(&strands->by_context, holding->context, index);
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
    uint32_t oldest = group->sites.items[0].birth.round;
    uint32_t newest = vec_last(&group->sites).birth.round;
    uint32_t slack = (grouping->window.last - grouping->window.first) / 3;
    return group->in_window.items && oldest < newest && oldest <= earliest + slack &&
           newest + slack >= grouping->window.last;
}

static double share(double rate, uint64_t part, uint64_t whole)
{
    return whole ? rate * (double)part / (double)whole : 0;
}

static void split(struct strands *strands, struct grouping *grouping, const struct holding *holding,
                  struct growth growth)
{
    size_t count = 0;
    const struct site *sites = pool_sites(strands->pool, holding->context, &count);
    struct amount sampled = {0};
    uint32_t earliest = grouping->window.last;
    for (size_t i = 0; i < count; i++) {
        group_site(grouping, &sites[i]);
        if (sites[i].birth.sample && is_in_window(grouping, &sites[i])) {
            add_to(&sampled, &sites[i]);
            earliest = MIN_OF(earliest, sites[i].birth.round);
        }
    }
    vec_sort(&grouping->groups, by_items_in_window);
    size_t before = strands->all.count;
    for (size_t i = 0; growth.kind == GROWTH_EVERY_ROUND && i < grouping->groups.count; i++) {
        const struct group *group = &grouping->groups.items[i];
        struct growth part = {growth.kind,
                              share(growth.items_per_round, group->in_window.items, sampled.items),
                              share(growth.bytes_per_round, group->in_window.bytes, sampled.bytes)};
        if (leaks(grouping, group, earliest))
            add_strand(strands, holding, group, part);
    }
    if (strands->all.count == before)
        add_strand(strands, holding,
                   grouping->groups.count ? &grouping->groups.items[0] : &(struct group){0},
                   growth);
    grouping_clear(grouping);
}

static int by_round(const void *a, const void *b)
{
    uint32_t x = ((const struct site *)a)->birth.round;
    uint32_t y = ((const struct site *)b)->birth.round;
    return (x > y) - (x < y);
}

// Mutual recursion to ever new depths makes a new context each time. Each gets one sample.
static void gather_scattered(struct strands *strands, struct grouping *grouping)
{
    const struct pool *pool = strands->pool;
    for (size_t i = 0; i < pool->sites.count; i++) {
        if (map_get(&strands->by_context, pool->sites.items[i].birth.context) == NO_INDEX)
            group_site(grouping, &pool->sites.items[i]);
    }
    for (size_t i = 0; i < grouping->groups.count; i++) {
        struct group *group = &grouping->groups.items[i];
        vec_sort(&group->sites, by_round);
        struct growth growth = growth_by_survival(pool, group->sites.items, group->sites.count);
        bool is_scattered =
            group->sites.items[0].birth.context != vec_last(&group->sites).birth.context;
        if (growth.kind == GROWTH_EVERY_ROUND && is_scattered)
            add_strand(strands, NULL, group, growth);
    }
    grouping_clear(grouping);
}

void strands_find(struct strands *strands, const struct pool *pool, const struct trace *trace)
{
    *strands = (struct strands){pool};
    struct grouping grouping = {pool, trace, growth_window(pool)};
    for (size_t i = 0; i < pool->holdings.count; i++) {
        struct growth growth = growth_of_holding(pool, &pool->holdings.items[i]);
        if (growth.kind > GROWTH_DOUBTFUL)
            split(strands, &grouping, &pool->holdings.items[i], growth);
    }
    if (pool->kind == POOL_BLOCKS && growth_of_pool(pool).kind > GROWTH_DOUBTFUL)
        gather_scattered(strands, &grouping);
}

uint32_t strands_owner(const struct strands *strands, struct birth birth)
{
    if (birth.sample)
        return map_get(&strands->by_sample, birth.sample);
    uint32_t owner = map_get(&strands->by_context, birth.context);
    // Start-up made no leaked item, but it may have made the block that swells.
    bool accumulates =
        owner != NO_INDEX && strands->all.items[owner].growth.kind == GROWTH_EVERY_ROUND;
    return accumulates && birth.round == 0 ? NO_INDEX : owner;
}

uint32_t strands_defect(const struct strands *strands, uint32_t strand)
{
    while (strand != NO_INDEX && strands->all.items[strand].defect != strand)
        strand = strands->all.items[strand].defect;
    return strand;
}

void strands_join(struct strands *strands, uint32_t a, uint32_t b)
{
    uint32_t first = MIN_OF(strands_defect(strands, a), strands_defect(strands, b));
    struct strand *all = strands->all.items;
    all[strands_defect(strands, a)].defect = all[strands_defect(strands, b)].defect = first;
    all[a].defect = all[b].defect = first;
}

void strands_free(struct strands *strands)
{
    vec_free(&strands->all);
    map_free(&strands->by_sample);
    map_free(&strands->by_context);
}
