// Makes an entry of the leak report for each defect in a pool.
#include "leak/linear/findings.h"

#include <inttypes.h>
#include <math.h>

#include "leak/linear/defects.h"
#include "leak/linear/preview.h"
#include "leak/linear/retention.h"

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
};

struct entry {
    const struct linear_history *history;
    const struct allocation_sites *sites;
    const struct trace *trace;
    struct arena *arena;
    uint32_t defect;
    struct leak leak;
    const char *label; // of its first sample
    bool swells;       // it has no more blocks as time goes on, only larger ones
    VEC(const char *) paths;
    VEC(struct leak_holder) holders;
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

static void add_sites(struct entry *entry)
{
    const struct allocation_sites *sites = entry->sites;
    struct leak *leak = &entry->leak;
    VEC(struct leak_stack) stacks = {0};
    for (uint32_t i = entry->defect; i < sites->all.count; i++) {
        const struct allocation_site *site = &sites->all.items[i];
        if (sites_defect(sites, i) != entry->defect)
            continue;
        leak->bytes_per_round += site->growth.bytes_per_round;
        leak->items_per_round += site->growth.items_per_round;
        const struct sample *sample = site->sample;
        if (!sample || !site->stack.count)
            continue;
        uint32_t context = map_get(&entry->trace->context_by_key, sample->key);
        entry->label = trace_string(entry->trace, context, sample->label);
        vec_push(&stacks,
                 (struct leak_stack){.count = MAX_OF(1, llround(site->growth.items_per_round)),
                                     .bytes = (uint64_t)llround(site->growth.bytes_per_round),
                                     .stack = site->stack,
                                     .context_key = sample->key,
                                     .event = sample->event,
                                     .awaiters = linear_history_awaiters(entry->history, sample)});
    }
    entry->swells = leak->items_per_round == 0;
    vec_sort(&stacks, by_frequency);
    leak->stack_count = MIN_OF(stacks.count, MOST_STACKS);
    leak->stacks = arena_copy(entry->arena, stacks.items, leak->stack_count, sizeof *leak->stacks);
    for (size_t i = 0; i < leak->stack_count; i++) {
        leak->stacks[i].stack = copy_stack(leak->stacks[i].stack, entry->arena);
        leak->stacks[i].awaiters = copy_stack(leak->stacks[i].awaiters, entry->arena);
    }
    if (stacks.count > MOST_STACKS)
        leak->note = arena_format(entry->arena, "%zu stacks of fewer blocks are left out",
                                  stacks.count - MOST_STACKS);
    if (!stacks.count)
        leak->note = "no stack was taken for any of what stayed; more --rounds may get one";
    vec_free(&stacks);
}

// What survives tells when it came. What swells is read from its call path's history.
static void add_series(struct entry *entry, size_t count)
{
    const struct allocation_sites *sites = entry->sites;
    const struct pool *pool = sites->pool;
    uint64_t *series = arena_new(entry->arena, count, sizeof *series);
    for (size_t i = 0; i < pool->tallies.count; i++) {
        const struct tally *tally = &pool->tallies.items[i];
        uint32_t owner = sites_owner(sites, tally->origin);
        if (sites_defect(sites, owner) == entry->defect &&
            sites->all.items[owner].growth.kind == GROWTH_EVERY_ROUND)
            series[tally->origin.round] +=
                tally->amount.bytes + tally->amount.items * pool->item_bytes;
    }
    for (size_t round = 1; round < count; round++)
        series[round] += series[round - 1];
    for (uint32_t i = entry->defect; i < sites->all.count; i++) {
        const struct allocation_site *site = &sites->all.items[i];
        if (site->growth.kind != GROWTH_IN_STEPS || sites_defect(sites, i) != entry->defect)
            continue;
        for (size_t k = 0; k < pool->censuses.count; k++) {
            struct amount amount = site->series->amounts.items[k];
            series[pool->censuses.items[k].round] += amount.bytes + amount.items * pool->item_bytes;
        }
    }
    entry->leak.bytes_by_round = series;
    entry->leak.measurement_count = count;
    entry->leak.retained_size = series[count - 1];
    entry->leak.leak_share = (double)series[count - 1];
}

static void add_holder(struct entry *entry, const char *reference, const char *object)
{
    vec_push(&entry->holders, (struct leak_holder){reference, object});
}

static const char *describe_holder(struct entry *entry, const struct retention *retention)
{
    const struct pointer *way_in = retention->way_in;
    if (way_in->holder == NO_INDEX)
        return arena_format(entry->arena, "static data at %" PRIu64, way_in->offset);
    const struct block *block = &entry->sites->pool->blocks.items[way_in->holder];
    if (block->origin.round == 0)
        return arena_format(entry->arena, "a block of %" PRIu64 " bytes from start-up",
                            block->bytes);
    return arena_format(entry->arena, "a block of %" PRIu64 " bytes from round %u", block->bytes,
                        block->origin.round);
}

static void add_way_in(struct entry *entry, const struct retention *retention, const char *heap)
{
    const char *holder = describe_holder(entry, retention);
    bool is_container = retention->held_directly > 2 || retention->has_container;
    const char *shape = entry->swells              ? "a growing block"
                        : retention->has_container ? "a growing container"
                        : is_container             ? "its elements"
                                                   : "a linked structure";
    vec_push(&entry->paths, arena_format(entry->arena, "%s → %s → %s", heap, holder, shape));
    if (retention->wrapper)
        return;
    entry->leak.title = is_container ? "blocks held by a growing container"
                                     : "blocks held by a growing linked structure";
    add_holder(entry, "", holder);
    if (retention->has_container && !entry->swells)
        add_holder(entry, "pointer", shape);
}

static void add_retention(struct entry *entry, const struct retention *retention, const char *heap)
{
    struct leak *leak = &entry->leak;
    leak->leak_share = retention->weight.share;
    leak->retained_size = retention->weight.retained;
    if (retention->specimen)
        leak->preview = preview_text(retention->specimen, entry->arena);
    if (retention->wrapper) {
        const char *wrapper = arena_string(entry->arena, retention->wrapper);
        leak->title = "blocks held by JavaScript wrappers";
        vec_push(&entry->paths, arena_format(entry->arena, "%s → %s", wrapper, heap));
        add_holder(entry, "", wrapper);
    }
    if (retention->way_in)
        add_way_in(entry, retention, heap);
    if (!entry->paths.count) {
        leak->title = "lost blocks";
        vec_push(&entry->paths, arena_format(entry->arena, "%s → (no pointer)", heap));
        add_holder(entry, "", "nothing: no pointer leads here");
    }
    if (entry->swells)
        leak->title = "a block that is resized again and again";
    add_holder(entry,
               retention->wrapper  ? "address"
               : retention->way_in ? "pointer"
                                   : "lost",
               arena_format(entry->arena, "%" PRIu64 " block%s in %s", retention->blocks,
                            retention->blocks == 1 ? "" : "s", heap));
}

static void add_leak(struct entry *entry, const struct retention *retention, uint32_t last_round,
                     struct leak_report *report)
{
    const struct pool *pool = entry->sites->pool;
    struct leak *leak = &entry->leak;
    uint32_t context = map_get(&entry->trace->context_by_key, pool->owner);
    *leak = (struct leak){.space = KINDS[pool->kind].space,
                          .title = KINDS[pool->kind].title,
                          .item = KINDS[pool->kind].item};
    leak->context = arena_string(
        entry->arena, context == NO_INDEX ? "" : entry->trace->contexts.items[context].url);
    add_sites(entry);
    add_series(entry, last_round + 1);
    leak->bytes_per_round += leak->items_per_round * (double)pool->item_bytes;
    const char *place = arena_format(entry->arena, "%s%s", KINDS[pool->kind].place,
                                     *pool->name ? pool->name : entry->label);
    if (retention->blocks)
        add_retention(entry, retention, place);
    else
        vec_push(&entry->paths, place);
    if (pool->kind == POOL_MEMORY_SIZE) {
        leak->items_per_round = 0;
        leak->note = "blocks were not tracked: the stacks are where the memory had to grow";
    }
    leak->path_count = entry->paths.count;
    leak->paths = arena_copy(entry->arena, entry->paths.items, leak->path_count, sizeof(char *));
    leak->holder_count = entry->holders.count;
    leak->holders =
        arena_copy(entry->arena, entry->holders.items, leak->holder_count, sizeof *leak->holders);
    vec_push(&report->leaks, *leak);
    vec_free(&entry->paths);
    vec_free(&entry->holders);
}

void linear_add_leaks(const struct linear_history *history, const struct trace *trace,
                      struct leak_report *report)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        if (!pool_is_current(history, &history->pools.items[i]))
            continue;
        struct allocation_sites sites;
        sites_find(&sites, &history->pools.items[i], trace);
        defects_join(&sites);
        struct retention *retentions = retention_find(&sites);
        for (uint32_t k = 0; k < sites.all.count; k++) {
            struct entry entry = {history, &sites, trace, &report->arena, k, .label = ""};
            if (sites_defect(&sites, k) == k)
                add_leak(&entry, &retentions[k], history->last_round, report);
        }
        free(retentions);
        sites_free(&sites);
    }
}
