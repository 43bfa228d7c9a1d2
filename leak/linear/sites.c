// Splits what grows in a pool by the stacks that made it.
//
// A call path covers only Wasm frames, so one call path may serve several callers in
// JavaScript, of which only some leak.
#include "leak/linear/sites.h"

#include <math.h>

#include "base/hash.h"
#include "leak/thresholds.h"

// The surviving tallies that have one stack, in order of round.
struct group {
    const struct sample *sample;
    struct stack stack;
    VEC(struct tally) tallies;
    struct amount live;
    struct amount
        settled; // not from the first round, nor from the last round, which may yet let go
};

struct grouping {
    const struct pool *pool;
    const struct trace *trace;
    uint32_t last_round;
    VEC(struct group) groups;
    struct map by_hash;
};

uint64_t frame_hash(uint64_t hash, const struct frame *frame, bool with_column)
{
    if (frame->module)
        return hash_combine(hash, frame->offset);
    return hash_combine(hash_combine(hash, hash_bytes(bytes_of(frame->url))),
                        (uint64_t)frame->line << 32 | (with_column ? frame->column : 0));
}

uint64_t stack_script_hash(struct stack stack)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < stack.count; i++)
        hash = stack.frames[i].module ? hash : frame_hash(hash, &stack.frames[i], true);
    return hash;
}

// Within one call path the Wasm frames differ only by recursion, so the innermost stands for them.
static uint64_t stack_hash(struct stack stack)
{
    return stack.count ? frame_hash(stack_script_hash(stack), &stack.frames[0], true) : 0;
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
    if (tally->origin.round >= WARM_UP_ROUNDS && tally->origin.round < grouping->last_round)
        add_to(&group->settled, tally);
}

static void grouping_clear(struct grouping *grouping)
{
    for (size_t i = 0; i < grouping->groups.count; i++)
        vec_free(&grouping->groups.items[i].tallies);
    vec_free(&grouping->groups);
    map_free(&grouping->by_hash);
}

// 0 if two rounds in a row have some, or only one has.
static uint64_t hash_rare_moments(const struct pool *pool, const struct group *group)
{
    const struct tally *tallies = group->tallies.items;
    uint64_t hash = 0;
    const struct sample *before = NULL;
    for (size_t i = 0; i < group->tallies.count; i++) {
        const struct sample *sample = pool_sample(pool, tallies[i].origin.sample);
        if (i > 0 && tallies[i].origin.round == tallies[i - 1].origin.round + 1)
            return 0;
        if (!before || sample->event != before->event)
            hash = hash_combine(hash_combine(hash, sample->key), sample->event);
        before = sample;
    }
    return before && tallies[0].origin.round < vec_last(&group->tallies).origin.round ? hash : 0;
}

static double part_of(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : 1;
}

static void add_site(struct allocation_sites *sites, const struct verdict *verdict,
                     const struct group *group, struct amount whole)
{
    uint32_t index = (uint32_t)sites->all.count;
    vec_push(&sites->all, (struct allocation_site){verdict, group->sample, group->stack,
                                                   part_of(group->settled.items, whole.items),
                                                   part_of(group->settled.bytes, whole.bytes),
                                                   hash_rare_moments(sites->pool, group), index});
    for (size_t i = 0; i < group->tallies.count; i++)
        map_set(&sites->by_sample, group->tallies.items[i].origin.sample, index);
}

static int by_settled_items(const void *a, const void *b)
{
    const struct group *x = a;
    const struct group *y = b;
    if (x->settled.items != y->settled.items)
        return x->settled.items > y->settled.items ? -1 : 1;
    if (x->live.bytes != y->live.bytes)
        return x->live.bytes > y->live.bytes ? -1 : 1;
    return x->tallies.items[0].origin.sample < y->tallies.items[0].origin.sample ? -1 : 1;
}

// Its items stay from early on, and came in the last stretch in which its call path grew. A queue's
// do not stay, and a full cache's do not come.
static bool grows(const struct grouping *grouping, const struct group *group,
                  const struct judgement *judgement, uint32_t earliest)
{
    uint32_t oldest = group->tallies.items[0].origin.round;
    uint32_t newest = vec_last(&group->tallies).origin.round;
    double slack = fmin(EARLY_PART * grouping->last_round, LEAST_PERIOD);
    return group->settled.items && oldest < newest &&
           oldest <= MAX_OF(earliest, WARM_UP_ROUNDS) + slack &&
           (newest > judgement->rose_after || newest + slack > grouping->last_round);
}

// Each group that grows is a site, and they share the growth. If none does, the largest stands for
// all.
static void add_sites(struct allocation_sites *sites, struct grouping *grouping,
                      const struct verdict *verdict)
{
    vec_sort(&grouping->groups, by_settled_items);
    const struct group *groups = grouping->groups.items;
    size_t count = verdict->judgement.gains_items ? grouping->groups.count : 0;
    // Stacks are taken only once a call path has grown, which may be late.
    uint32_t earliest = count ? groups[0].tallies.items[0].origin.round : 0;
    struct amount whole = {0};
    for (size_t i = 0; i < count; i++) {
        if (grows(grouping, &groups[i], &verdict->judgement, earliest))
            whole = (struct amount){whole.items + groups[i].settled.items,
                                    whole.bytes + groups[i].settled.bytes};
    }
    for (size_t i = 0; i < count; i++) {
        if (grows(grouping, &groups[i], &verdict->judgement, earliest))
            add_site(sites, verdict, &groups[i], whole);
    }
    if (whole.items == 0)
        add_site(sites, verdict, grouping->groups.count ? groups : &(struct group){0}, whole);
    grouping_clear(grouping);
}

static void split(struct allocation_sites *sites, struct grouping *grouping, uint32_t call_path,
                  const struct verdict *verdict)
{
    size_t count = 0;
    const struct tally *tallies = pool_tallies(sites->pool, call_path, &count);
    for (size_t i = 0; i < count; i++)
        group_tally(grouping, &tallies[i]);
    size_t first = sites->all.count;
    map_set(&sites->by_call_path, call_path, (uint32_t)first);
    add_sites(sites, grouping, verdict);
    for (size_t i = first; call_path > SLOTS_CALL_PATH && i < sites->all.count; i++)
        sites->all.items[i].slot_bytes = call_path - SLOTS_CALL_PATH;
}

static int by_round(const void *a, const void *b)
{
    const struct item_origin *x = &((const struct tally *)a)->origin;
    const struct item_origin *y = &((const struct tally *)b)->origin;
    if (x->round != y->round)
        return x->round < y->round ? -1 : 1;
    return (x->sample > y->sample) - (x->sample < y->sample);
}

// Each new call path gets one sample, so those that never repeat can be told by their stacks.
static void gather_rest(struct allocation_sites *sites, struct grouping *grouping,
                        const struct verdict *rest)
{
    const struct pool *pool = sites->pool;
    for (size_t i = 0; i < pool->tallies.count; i++) {
        if (map_get(&sites->by_call_path, pool->tallies.items[i].origin.call_path) == NO_INDEX)
            group_tally(grouping, &pool->tallies.items[i]);
    }
    for (size_t i = 0; i < grouping->groups.count; i++)
        vec_sort(&grouping->groups.items[i].tallies, by_round);
    add_sites(sites, grouping, rest);
}

void sites_find(struct allocation_sites *sites, const struct pool *pool,
                const struct pool_growth *growth, const struct trace *trace)
{
    *sites = (struct allocation_sites){pool};
    struct grouping grouping = {pool, trace, vec_last(&pool->censuses).round};
    bool has_rest = growth->rest.judgement.growth != GROWTH_BOUNDED;
    for (size_t i = 0; i < pool->series.count; i++) {
        const struct judgement *judgement = &growth->of_path[i].judgement;
        if (judgement->growth != GROWTH_BOUNDED && !(has_rest && is_in_rest(judgement)))
            split(sites, &grouping, pool->series.items[i].call_path, &growth->of_path[i]);
    }
    if (has_rest)
        gather_rest(sites, &grouping, &growth->rest);
}

uint32_t sites_owner(const struct allocation_sites *sites, struct item_origin origin)
{
    if (origin.sample)
        return map_get(&sites->by_sample, origin.sample);
    uint32_t owner = map_get(&sites->by_call_path, origin.call_path);
    // Start-up made no leaked item, but it may have made the block that swells.
    bool accumulates = owner != NO_INDEX && !site_swells(&sites->all.items[owner]);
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
