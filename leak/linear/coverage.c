// Lists the linear memories in a leak report, and says what could not be seen in each.
#include <inttypes.h>

#include "leak/linear/findings.h"
#include "leak/linear/growth.h"

void linear_warn(struct leak_report *report, const char *text)
{
    for (size_t i = 0; i < report->warnings.count; i++) {
        if (string_equal(report->warnings.items[i], text))
            return;
    }
    vec_push(&report->warnings, text);
}

// The memories of one module count as one heap, however many instances it has.
static struct leak_heap *heap_of(struct leak_report *report, const struct pool *pool, size_t count)
{
    bool tracked = pool->kind == POOL_BLOCKS;
    const char *name =
        tracked ? arena_format(&report->arena, "blocks in %s (%s)", pool->name, pool->detail)
                : arena_format(&report->arena, "memory of %s", pool->name);
    for (size_t i = 0; i < report->heaps.count; i++) {
        if (report->heaps.items[i].space == SPACE_WASM &&
            string_equal(report->heaps.items[i].name, name))
            return &report->heaps.items[i];
    }
    vec_push(&report->heaps,
             (struct leak_heap){name, SPACE_WASM, tracked,
                                arena_new(&report->arena, count, sizeof(uint64_t)), NULL, count});
    return &vec_last(&report->heaps);
}

static bool grows(const struct pool *pool, size_t field)
{
    struct amount *amounts = memory_new(pool->censuses.count, sizeof *amounts);
    for (size_t i = 0; i < pool->censuses.count; i++)
        memcpy(&amounts[i].bytes, (const char *)&pool->censuses.items[i] + field, sizeof(uint64_t));
    enum growth_kind kind = growth_in_steps(pool, amounts).kind;
    free(amounts);
    return kind > GROWTH_DOUBTFUL;
}

static void check_block_list(struct leak_report *report, const struct pool *pool, bool has_growth)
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
                                 "%" PRIu64 " blocks of %s were left out, since the allocator no "
                                 "longer has them: was the memory overwritten?",
                                 last->denied_blocks, pool->name));
    if (grows(pool, offsetof(struct census, unlisted_bytes)))
        linear_warn(report,
                    arena_format(arena,
                                 "the heap of %s keeps gaining blocks that were not seen being "
                                 "allocated: %" PRIu64 " bytes by the end",
                                 pool->name, last->unlisted_bytes));
    if (!has_growth && grows(pool, offsetof(struct census, size)))
        linear_warn(report,
                    arena_format(arena,
                                 "the memory of %s keeps growing, to %" PRIu64 " bytes, though its "
                                 "blocks do not: it is fragmented, or has another allocator",
                                 pool->name, last->size));
}

static void check_doubts(struct leak_report *report, const struct pool *pool)
{
    double doubtful = 0;
    bool has_growth = false;
    for (size_t i = 0; i < pool->series.count; i++) {
        struct growth growth = growth_of_series(pool, &pool->series.items[i]);
        doubtful += growth.kind == GROWTH_DOUBTFUL ? MAX_OF(growth.bytes_per_round, 1) : 0;
        has_growth |= growth.kind != GROWTH_NONE;
    }
    if (doubtful > 0)
        linear_warn(report,
                    arena_format(&report->arena,
                                 "some of what %s holds has grown, but not yet steadily enough to "
                                 "be called a leak; more --rounds would tell",
                                 *pool->name ? pool->name : "the page"));
    if (pool->kind == POOL_BLOCKS)
        check_block_list(report, pool, has_growth);
}

void linear_add_heaps(const struct linear_history *history, struct leak_report *report)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        const struct pool *pool = &history->pools.items[i];
        if (pool_is_current(history, pool))
            check_doubts(report, pool);
        if (pool->kind > POOL_MEMORY_SIZE || !pool->censuses.count)
            continue;
        struct leak_heap *heap = heap_of(report, pool, history->last_round + 1);
        for (size_t k = 0; k < pool->censuses.count; k++) {
            const struct census *census = &pool->censuses.items[k];
            if (census->round < heap->measurement_count)
                heap->bytes_by_round[census->round] +=
                    heap->tracked ? census->total.bytes : census->size;
        }
        if (!heap->tracked)
            linear_warn(report,
                        arena_format(&report->arena,
                                     "blocks were not tracked in the memory of %s, so a leak there "
                                     "shows only if the whole memory keeps growing: %s",
                                     pool->name, pool->detail));
    }
}
