// Gives the judge the series of a pool.
#pragma once

#include "leak/linear/history.h"

// Growth of a tracked heap that its blocks do not explain.
enum unseen { UNSEEN_SIZE, UNSEEN_BLOCKS, UNSEEN_KINDS };

struct verdict {
    struct series series;
    struct judgement judgement;
};

// It borrows from the pool. Its owner calls pool_growth_free.
struct pool_growth {
    struct arena arena;
    struct verdict *of_path; // one for each of the pool's series
    struct verdict rest;     // of the call paths that do not grow, together; bounded unless steady
    struct verdict unseen[UNSEEN_KINDS];
};

// Whether a call path counts towards the rest of its pool: it has shown no course of its own.
static inline bool is_in_rest(const struct judgement *judgement)
{
    return !judgement->is_steady && (judgement->growth == GROWTH_BOUNDED || judgement->rises <= 1);
}

// The pool must have a census.
struct pool_growth growth_of_pool(const struct linear_history *history, const struct pool *pool,
                                  const struct schedule *schedule);

bool pool_growth_is_bounded(const struct pool_growth *growth, const struct pool *pool);

// Whether more rounds may settle a doubt, or find a stack that a leak lacks.
bool pool_growth_wants_rounds(const struct pool_growth *growth, const struct pool *pool);

void pool_growth_free(struct pool_growth *growth);

// The rounds that the page has room for: in its memories, and in their number and that of its
// workers.
unsigned linear_room(const struct linear_history *history);
