// Lists the linear memories in a leak report, and says what could not be seen in each.
#include <inttypes.h>

#include "leak/linear/findings.h"

static void linear_warn(struct leak_report *report, const char *text)
{
    for (size_t i = 0; i < report->warnings.count; i++) {
        if (string_equal(report->warnings.items[i], text))
            return;
    }
    vec_push(&report->warnings, text);
}

// The memories of one module count as one heap, however many instances it has.
static struct leak_heap *heap_of(struct leak_report *report, const struct pool *pool,
                                 const struct linear_history *history)
{
    size_t count = history->rounds.count;
    bool tracked = pool->kind == POOL_BLOCKS;
    const char *name =
        tracked ? arena_format(&report->arena, "blocks in %s (%s)", pool->name, pool->detail)
        : pool_is_object_total(pool) ? arena_string(&report->arena, pool->name)
                                     : arena_format(&report->arena, "memory of %s", pool->name);
    for (size_t i = 0; i < report->heaps.count; i++) {
        if (report->heaps.items[i].space == SPACE_WASM &&
            string_equal(report->heaps.items[i].name, name))
            return &report->heaps.items[i];
    }
    vec_push(&report->heaps,
             (struct leak_heap){
                 name, SPACE_WASM, tracked, arena_new(&report->arena, count, sizeof(uint64_t)),
                 arena_copy(&report->arena, history->rounds.items, count, sizeof(unsigned)), count,
                 tracked ? arena_new(&report->arena, count, sizeof(uint64_t)) : NULL});
    return &vec_last(&report->heaps);
}

static void check_block_list(struct leak_report *report, const struct pool *pool)
{
    struct arena *arena = &report->arena;
    const struct census *first = &pool->censuses.items[0];
    const struct census *last = &vec_last(&pool->censuses);
    if (last->unknown_frees > first->unknown_frees)
        linear_warn(report,
                    arena_format(arena,
                                 "%s freed %" PRIu64 " blocks that were not seen being allocated, "
                                 "so leaks of such blocks would be missed",
                                 pool->name, last->unknown_frees - first->unknown_frees));
    if (last->denied_blocks > first->denied_blocks)
        linear_warn(report,
                    arena_format(arena,
                                 "the allocator of %s no longer has %" PRIu64
                                 " of its blocks, which were left out: was the memory overwritten?",
                                 pool->name, last->denied_blocks));
    if (pool->is_scan_cut)
        linear_warn(report, arena_format(arena,
                                         "the scan of %s stopped at 16,777,216 pointers, so blocks "
                                         "that are held may be shown as lost",
                                         pool->name));
}

static void add_sizes(struct leak_heap *heap, const struct pool *pool)
{
    for (size_t at = 0, k = 0; at < heap->measurement_count && k < pool->censuses.count; at++) {
        const struct census *census = &pool->censuses.items[k];
        if (census->round != heap->measured_rounds[at])
            continue;
        heap->bytes_by_round[at] += heap->tracked ? census->total.bytes : census->size;
        if (heap->tracked)
            heap->memory_bytes[at] += census->size;
        k++;
    }
}

void linear_add_heaps(const struct linear_history *history, struct leak_report *report)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        if (pool->kind == POOL_BLOCKS && pool_is_current(history, pool))
            check_block_list(report, pool);
        if (pool->kind > POOL_MEMORY_SIZE || !pool->censuses.count)
            continue;
        struct leak_heap *heap = heap_of(report, pool, history);
        add_sizes(heap, pool);
        if (!heap->tracked && !pool_is_object_total(pool))
            linear_warn(report,
                        arena_format(&report->arena,
                                     "blocks were not tracked in the memory of %s, so a leak there "
                                     "shows only if the whole memory keeps growing: %s",
                                     pool->name, pool->detail));
    }
}
