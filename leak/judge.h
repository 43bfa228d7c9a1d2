// The one judge of growth, for every heap. It is a function of a series and a schedule, and reads
// no clock: with too little evidence it is undecided.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "leak/schedule.h"

// What something held after a round.
struct point {
    uint32_t round;
    double items;
    double bytes;
    uint32_t since; // the round in which it last gained, if that is known; or 0
};

// Which quantities of a series tell whether it grows. Traces hold these numbers.
enum { BY_ITEMS = 1, BY_BYTES = 2 };

// What is known to hold the items.
enum holder {
    HOLDER_ANY,
    HOLDER_NONE,        // nothing leads to them, so they are no cache
    HOLDER_FIXED_TABLE, // scattered slots of a table that cannot grow
    HOLDER_UNCOLLECTED, // a runtime whose garbage collector could not be run
    HOLDER_UNSEEN,      // no hook saw them being made
};

// It borrows its points, which are in order of round.
struct series {
    const struct point *points;
    size_t count;
    unsigned measures;
    enum holder holder;
    bool is_scarce; // the engine has room for only so many of its items
};

// From best to worst.
enum growth_kind { GROWTH_BOUNDED, GROWTH_UNDECIDED, GROWTH_LEAK };

// Why growth is undecided.
enum doubt {
    DOUBT_NONE,
    DOUBT_CACHE,   // it is steady, but a cache would not be full yet
    DOUBT_UNEVEN,  // it rose too seldom to show a trend, or has paused too briefly
    DOUBT_SLOWING, // as in a cache that has few free places left
    DOUBT_FIXED_TABLE,
    DOUBT_GARBAGE,
    DOUBT_UNSEEN,
};

struct judgement {
    enum growth_kind growth;
    enum doubt doubt;
    bool is_steady;      // so far, it grows as a leak does
    bool is_regular;     // in every round
    bool gains_items;    // rather than only bytes
    bool wants_rounds;   // more of the schedule might settle it
    unsigned rises;      // the stretches and single rounds in which it reached a new height
    unsigned rose_after; // the round that the last of them follows
    double items_per_round;
    double bytes_per_round;
};

struct judgement judge(const struct series *series, const struct schedule *schedule);

// Whether `a` is worse than `b`, or as bad with steadier growth.
bool judgement_is_worse(const struct judgement *a, const struct judgement *b);
