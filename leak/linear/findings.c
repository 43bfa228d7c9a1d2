// Makes an entry of the leak report for each defect in a pool.
#include "leak/linear/findings.h"

#include <math.h>

#include "base/buffer.h"
#include "base/hash.h"
#include "leak/doubts.h"
#include "leak/linear/defects.h"
#include "leak/linear/entry.h"
#include "leak/linear/shapes.h"
#include "wasm/heap/allocator.h"

enum { MOST_STACKS = 64 };

static const struct {
    enum leak_space space;
    const char *title;
    const char *item;
    const char *place; // a name follows
} KINDS[POOL_KIND_COUNT] = {
    [POOL_BLOCKS] = {SPACE_WASM, "blocks", "block", "the heap of "},
    [POOL_MEMORY_SIZE] = {SPACE_WASM, "linear memory", NULL, "the memory of "},
    [POOL_TABLE] = {SPACE_TABLE, "table slots", "slot", "a table of "},
    [POOL_INSTANCES] = {SPACE_INSTANCE, "Wasm instances", "instance", "instances of "},
    [POOL_MEMORIES] = {SPACE_INSTANCE, "Wasm memories", "Memory object", "WebAssembly.Memory"},
    [POOL_WORKERS] = {SPACE_WORKER, "running workers", "worker", "workers from "},
    [POOL_RESOURCES] = {SPACE_RESOURCE, NULL, NULL, "the browser's "},
    [POOL_STACK] = {SPACE_STACK, "stack space that is never given back", NULL, "the stack of "},
};

static struct stack copy_stack(struct stack stack, struct arena *arena)
{
    stack.frames = arena_copy(arena, stack.frames, stack.count, sizeof *stack.frames);
    for (size_t i = 0; i < stack.count; i++) {
        struct frame *frame = &stack.frames[i];
        frame->function = arena_string(arena, frame->function);
        frame->url = arena_string(arena, frame->url);
        frame->module = frame->module ? arena_string(arena, frame->module) : NULL;
    }
    return stack;
}

static int by_frequency(const void *a, const void *b)
{
    const struct leak_stack *x = a;
    const struct leak_stack *y = b;
    if (x->count != y->count)
        return x->count > y->count ? -1 : 1;
    return (x->bytes < y->bytes) - (x->bytes > y->bytes);
}

static struct leak_stack stack_of_sample(const struct entry *entry, const struct sample *sample)
{
    uint32_t context = map_get(&entry->trace->context_by_key, sample->key);
    return (struct leak_stack){
        .count = 1,
        .stack = trace_stack(entry->trace, context, sample->stack),
        .context_key = sample->key,
        .event = sample->event,
        .awaiters = linear_history_awaiters(entry->history, sample),
    };
}

static void keep_stacks(struct entry *entry, const struct leak_stack *stacks, size_t count)
{
    struct leak *leak = &entry->leak;
    leak->stack_count = MIN_OF(count, MOST_STACKS);
    leak->stacks = arena_copy(entry->arena, stacks, leak->stack_count, sizeof *leak->stacks);
    for (size_t i = 0; i < leak->stack_count; i++) {
        leak->stacks[i].stack = copy_stack(leak->stacks[i].stack, entry->arena);
        leak->stacks[i].awaiters = copy_stack(leak->stacks[i].awaiters, entry->arena);
    }
    if (count > MOST_STACKS)
        leak->note = arena_format(entry->arena, "%zu stacks of fewer blocks are left out",
                                  count - MOST_STACKS);
    if (count == 0)
        leak->note = "no stack was taken for any of what stayed; more --rounds may get one";
}

// Start-up made no leaked item, but it may have made the block that swells.
static void add_growth(struct entry *entry, const struct allocation_site *site)
{
    const struct pool *pool = entry->sites->pool;
    const struct judgement *judgement = &site->verdict->judgement;
    const struct point *points = site->verdict->series.points;
    struct leak *leak = &entry->leak;
    struct point start = site_swells(site) || points[0].round > 0 ? (struct point){0} : points[0];
    for (size_t at = 0; at < leak->measurement_count; at++) {
        double bytes =
            (points[at].bytes - start.bytes) * site->byte_share +
            (points[at].items - start.items) * site->item_share * (double)pool->item_bytes;
        leak->bytes_by_round[at] += (uint64_t)fmin(fmax(round(bytes), 0), 0x1p53);
    }
    leak->bytes_per_round += judgement->bytes_per_round * site->byte_share;
    leak->items_per_round += judgement->items_per_round * site->item_share;
    if (judgement_is_worse(judgement, &entry->worst))
        entry->worst = *judgement;
}

static void add_sites(struct entry *entry)
{
    const struct allocation_sites *sites = entry->sites;
    VEC(struct leak_stack) stacks = {0};
    for (uint32_t i = entry->defect; i < sites->all.count; i++) {
        const struct allocation_site *site = &sites->all.items[i];
        if (sites_defect(sites, i) != entry->defect)
            continue;
        add_growth(entry, site);
        if (!site->sample || !site->stack.count)
            continue;
        const struct judgement *judgement = &site->verdict->judgement;
        uint32_t context = map_get(&entry->trace->context_by_key, site->sample->key);
        entry->label = trace_string(entry->trace, context, site->sample->label);
        vec_push(&stacks, stack_of_sample(entry, site->sample));
        vec_last(&stacks).role = entry->roles[i];
        vec_last(&stacks).count =
            (uint64_t)MAX_OF(1, llround(judgement->items_per_round * site->item_share));
        vec_last(&stacks).bytes = (uint64_t)llround(judgement->bytes_per_round * site->byte_share);
    }
    entry->swells = entry->leak.items_per_round == 0;
    vec_sort(&stacks, by_frequency);
    keep_stacks(entry, stacks.items, stacks.count);
    vec_free(&stacks);
}

static void begin_leak(struct entry *entry, enum pool_kind kind)
{
    const struct pool *pool = entry->sites->pool;
    uint32_t context = map_get(&entry->trace->context_by_key, pool->owner);
    size_t count = pool->censuses.count;
    entry->label = "";
    entry->leak = (struct leak){
        .space = KINDS[kind].space,
        .title = KINDS[kind].title ? KINDS[kind].title : arena_string(entry->arena, pool->name),
        .item = pool->item ? arena_string(entry->arena, pool->item) : KINDS[kind].item,
        .advice = pool->advice ? arena_string(entry->arena, pool->advice) : NULL,
        .runtime = pool->runtime ? arena_string(entry->arena, pool->runtime) : NULL,

        .context = arena_string(
            entry->arena, context == NO_INDEX ? "" : entry->trace->contexts.items[context].url),
        .bytes_by_round = arena_new(entry->arena, count, sizeof(uint64_t)),
        .measured_rounds = arena_new(entry->arena, count, sizeof(unsigned)),
        .measurement_count = count,
    };
    for (size_t at = 0; at < count; at++)
        entry->leak.measured_rounds[at] = pool->censuses.items[at].round;
}

static const char *weigh_and_place(struct entry *entry, enum pool_kind kind)
{
    struct leak *leak = &entry->leak;
    const char *name = entry->sites->pool->name;
    leak->retained_size = leak->bytes_by_round[leak->measurement_count - 1];
    leak->leak_share = (double)leak->retained_size;
    return arena_format(entry->arena, "%s%s", KINDS[kind].place, *name ? name : entry->label);
}

static void end_leak(struct entry *entry, const struct schedule *schedule,
                     struct leak_report *report)
{
    struct leak *leak = &entry->leak;
    leak->path_count = entry->paths.count;
    leak->paths = arena_copy(entry->arena, entry->paths.items, leak->path_count, sizeof(char *));
    leak->holder_count = entry->holders.count;
    leak->holders =
        arena_copy(entry->arena, entry->holders.items, leak->holder_count, sizeof *leak->holders);
    doubts_describe(leak, &entry->worst, schedule, report);
    vec_push(&report->leaks, *leak);
    vec_free(&entry->paths);
    vec_free(&entry->holders);
}

static void describe_defect(struct entry *entry, const struct retention *retention)
{
    const struct pool *pool = entry->sites->pool;
    struct leak *leak = &entry->leak;
    begin_leak(entry, pool->kind);
    add_sites(entry);
    leak->bytes_per_round += leak->items_per_round * (double)pool->item_bytes;
    struct amount total = vec_last(&pool->censuses).total;
    if (pool->kind == POOL_TABLE && entry->swells && total.bytes > 0)
        leak->items_per_round = leak->bytes_per_round * (double)total.items / (double)total.bytes;

    const char *place = weigh_and_place(entry, pool->kind);
    if (retention->blocks)
        entry_add_retention(entry, retention, place);
    else
        vec_push(&entry->paths, place);
    if (pool->kind == POOL_STACK && leak->bytes_per_round > 0)
        leak->rounds_left =
            1 + (uint64_t)((double)vec_last(&pool->censuses).size / leak->bytes_per_round);
    if (pool->kind == POOL_MEMORY_SIZE)
        leak->note = pool_is_object_total(pool)
                         ? arena_string(entry->arena, pool->detail)
                         : "blocks were not tracked: the stacks are where the memory had to grow";
}

// Where the memory had to grow, the most frequent stack first.
static void add_growths(struct entry *entry)
{
    const struct pool *pool = entry->sites->pool;
    VEC(struct leak_stack) stacks = {0};
    struct map by_stack = {0};
    for (size_t i = 0; i < pool->growths.count; i++) {
        const struct sample *sample = &pool->growths.items[i];
        uint32_t at = map_get_or_set(&by_stack, hash_combine(sample->key, sample->stack),
                                     (uint32_t)stacks.count);
        if (at >= stacks.count)
            vec_push(&stacks, stack_of_sample(entry, sample));
        else
            stacks.items[at].count++;
    }
    vec_sort(&stacks, by_frequency);
    if (stacks.count > 0) {
        keep_stacks(entry, stacks.items, MIN_OF(stacks.count, MOST_STACKS));
        entry->leak.note = "the stacks are where the memory had to grow, counted over the run";
    }
    map_free(&by_stack);
    vec_free(&stacks);
}

static void describe_unseen(struct entry *entry, enum unseen kind, const struct verdict *verdict)
{
    struct leak *leak = &entry->leak;
    begin_leak(entry, POOL_MEMORY_SIZE);
    add_growth(entry, &(struct allocation_site){verdict, .byte_share = 1});
    vec_push(&entry->paths,
             weigh_and_place(entry, kind == UNSEEN_SIZE ? POOL_MEMORY_SIZE : POOL_BLOCKS));
    add_growths(entry);
    if (verdict->series.holder == HOLDER_UNSEEN)
        entry->worst.doubt = DOUBT_UNSEEN;
    if (kind == UNSEEN_BLOCKS)
        leak->title = "blocks that were not seen being allocated";
    if (verdict->series.holder == HOLDER_UNSEEN)
        return;
    leak->hold = HOLD_FREED;
    leak->title = "fragmentation: the memory grows, though the bytes in use do not";
    leak->advice = string_equal(entry->sites->pool->detail, allocator_kind_name(KIND_WEE_ALLOC))
                       ? "wee_alloc fails to reuse freed blocks. Build the module with Rust's "
                         "default allocator, or use a release that does."
                       : "Freed blocks do not fit what is asked for next. Reuse one buffer, or "
                         "allocate long-lived blocks before the short-lived ones.";
}

static void add_pool(struct entry blank, const struct pool *pool, const struct schedule *schedule,
                     struct leak_report *report)
{
    struct pool_growth growth = growth_of_pool(blank.history, pool, schedule);
    struct allocation_sites sites;
    sites_find(&sites, pool, &growth, blank.trace);
    defects_join(&sites);
    blank.sites = &sites;
    struct retention *retentions = retention_find(&sites);
    enum stack_role *roles = shapes_find(&sites);
    blank.roles = roles;
    for (uint32_t k = 0; k < sites.all.count; k++) {
        if (sites_defect(&sites, k) != k)
            continue;
        struct entry entry = blank;
        entry.defect = k;
        describe_defect(&entry, &retentions[k]);
        end_leak(&entry, schedule, report);
    }
    for (enum unseen kind = 0; kind < UNSEEN_KINDS; kind++) {
        if (growth.unseen[kind].judgement.growth == GROWTH_BOUNDED)
            continue;
        struct entry entry = blank;
        describe_unseen(&entry, kind, &growth.unseen[kind]);
        end_leak(&entry, schedule, report);
    }
    free(roles);
    free(retentions);
    sites_free(&sites);
    pool_growth_free(&growth);
}

void linear_add_leaks(const struct linear_history *history, const struct trace *trace,
                      const struct schedule *schedule, struct leak_report *report)
{
    struct entry blank = {.history = history, .trace = trace, .arena = &report->arena};
    for (size_t i = 0; i < history->pools.count; i++) {
        if (pool_is_current(history, &history->pools.items[i]))
            add_pool(blank, &history->pools.items[i], schedule, report);
    }
}

char *pool_description(const struct pool *pool)
{
    if (!KINDS[pool->kind].title)
        return string_copy(pool->name);
    return string_format("%s%s%s", KINDS[pool->kind].title, *pool->name ? " in " : "", pool->name);
}
