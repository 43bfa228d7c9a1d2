// Garbage keeps a table slot or a JavaScript value only through an object of the runtime. If each
// object is a tracked block, and the blocks are bounded, then so is all that garbage keeps.
#include "leak/linear/garbage.h"

#include "leak/linear/growth.h"

// The others have a heap of their own inside large blocks, where garbage can pile up unseen.
static const char *const RUNTIMES_ON_MALLOC[] = {"Lua", "Python", "QuickJS"};

static bool are_objects_blocks(const struct pool *pool)
{
    bool found = false;
    for (size_t i = 0; i < LENGTH_OF(RUNTIMES_ON_MALLOC); i++)
        found |= string_equal(pool->runtime, RUNTIMES_ON_MALLOC[i]);
    return found && pool->kind == POOL_BLOCKS;
}

void garbage_rule_out(struct linear_history *history, const struct schedule *schedule)
{
    for (size_t i = 0; i < history->pools.count; i++) {
        struct pool *pool = &history->pools.items[i];
        if (pool->garbage != GARBAGE_UNCOLLECTED || !are_objects_blocks(pool) ||
            !pool->censuses.count)
            continue;
        struct pool_growth growth = growth_of_pool(history, pool, schedule);
        if (pool_growth_is_bounded(&growth, pool) &&
            growth.unseen[UNSEEN_BLOCKS].judgement.growth == GROWTH_BOUNDED)
            pool->garbage = GARBAGE_BOUNDED;
        pool_growth_free(&growth);
    }
}
