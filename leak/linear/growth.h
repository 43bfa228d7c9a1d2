// Judges whether what a call path holds grows without end.
#pragma once

#include "leak/linear/history.h"

enum growth_kind {
    GROWTH_NONE,
    GROWTH_DOUBTFUL,    // more rounds would tell
    GROWTH_IN_STEPS,    // as one block that is resized, or as chunks that come now and then
    GROWTH_EVERY_ROUND, // items survive from every round
};

struct growth {
    enum growth_kind kind;
    double items_per_round;
    double bytes_per_round;
};

// The rounds by which a pool is judged: its later half, in which start-up is over.
struct window {
    uint32_t first;
    uint32_t last;
};

// The pool must have a census.
struct window growth_window(const struct pool *pool);

struct growth growth_of_series(const struct pool *pool, const struct path_series *series);

// Of all that the pool holds.
struct growth growth_of_pool(const struct pool *pool);

// Of one amount for each of the pool's censuses.
struct growth growth_in_steps(const struct pool *pool, const struct amount *amounts);

// Whether the tallies, which are in order of round, have survivors from every round of the window.
struct growth growth_by_survival(const struct pool *pool, const struct tally *tallies,
                                 size_t count);

enum { CONFIRMING_ROUNDS = 24 };

// Whether a few more rounds may use up the engine's room for memories, or one memory's addresses.
bool growth_nears_limits(const struct linear_history *history);

// Whether more rounds would settle a doubt, find a stack that is missing, or let a cache fill.
bool growth_wants_rounds(const struct linear_history *history);
