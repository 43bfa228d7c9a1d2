// Every number that a verdict depends on. None of them is a time.
#pragma once

// How much evidence it takes, in rounds.
enum {
    // Rounds that are each measured: fewer show no trend, and a snapshot is slow.
    LEAST_ROUNDS = 3,
    // Each stretch of rounds ends this many times as far into the run as the one before.
    STRETCH_FACTOR = 3,
    // Growth up to the end of this round may be lazy start-up work.
    WARM_UP_ROUNDS = 2,
    // A leak on every Nth round is looked for up to this N, or up to --rounds if that is more.
    LEAST_PERIOD = 10,
    // A cache has this long to fill: most have a limit of 100 or 128 entries, or a lower one.
    CACHE_ROUNDS = 128,
    // Two rises may be two accidents.
    RISES_FOR_TREND = 3,
    // Rounds in a row with a rise, after which a pause counts as an end. A young container takes
    // steps in its first rounds too, but no two of one size, and it gains no items.
    RISES_FOR_REGULAR = 4,
    EVEN_RISES_FOR_REGULAR = 2,
    // A collection with fewer new items than this does not show what an item costs.
    ITEMS_FOR_COST = 4,
};

// Slower growth is noise. Rounds seldom divide into whole periods, so half an item will do.
static const double LEAST_ITEMS_A_PERIOD = 0.5;
static const double LEAST_BYTES_A_ROUND = 4;
// In a few rounds, a number or a name that gets longer could pass for a leak.
static const double LEAST_BYTE_GAIN = 24;

// The engine enlarges its own records of an object once, by less than this.
static const double LEAST_LONE_STEP = 64;

// One rise after a long rest is lazy work, if it is smaller than this.
static const double ONE_OFF_ITEMS = 4;
static const double ONE_OFF_BYTES = 64 << 10;

// Work in flight comes and goes, so growth must be this many times the deepest fall.
static const double ABOVE_NOISE = 2;

// A leak keeps this much of its earlier rate. A cache with few free places left does not.
static const double STEADY = 0.7;
// A container that grows by half may have had two steps in one stretch and one in the next.
static const double STEADY_IN_STEPS = 0.5;
// Such a step is at least this part of all that the container has gained.
static const double LEAST_STEP = 0.2;
// Two sizes count as equal, or as a doubling, within this part, which allows for an allocator's
// header.
static const double SIZE_SLACK = 0.01;

// A scope or global object that gains no property, and less than these beside the leaks of its
// heap, shows only their remainder. The first is in bytes a round.
static const double LARGEST_REMAINDER = 32;
static const double PART_FOR_REMAINDER = 0.01;

// The most that a collection's store takes for one more item, in bytes.
static const double ROOM_AN_ITEM = 64;

// A run ends before the page's growth passes these. No cache is so large.
static const double MOST_BYTES_GROWN = 512 << 20;
enum {
    // A snapshot of so many more objects takes most of a minute.
    MOST_OBJECTS_GROWN = 4 << 20,
    // V8 has address space for about 125 memories, in a page and its workers together.
    MOST_MEMORIES = 110,
    // A pool of workers has one for each core at most.
    MOST_WORKERS_STARTED = 48,
    // The rounds that find the stacks need room too.
    DIAGNOSTIC_ROUNDS = 6,
};
// In such a run, what took this part of the room is to blame.
static const double PART_OF_ROOM = 1.0 / 16;

// What holds the blocks of a call path. Stale words point at a few of any path's blocks, so each of
// these goes by a majority.
static const double MOST_BLOCKS = 0.5;
enum {
    // Fewer pointers than this show no pattern.
    SLOTS_FOR_PATTERN = 8,
    // A hash table's slots in use span this many times the room that they need, or more.
    SCATTERED_SPAN = 2,
};
// Of neighbouring slots in a hash table, half are out of order of age. In an array, none are.
static const double SCATTERED_DISORDER = 0.25;

// A stack whose oldest item is from the last two thirds of a run may only be feeding a queue.
static const double EARLY_PART = 1.0 / 3;
// A memory's growth is explained by its blocks if they gained this part of it.
static const double EXPLAINED_PART = 0.25;
// Below this part of its growth, a LeakShare says only that something else holds the items too.
static const double LEAST_SHARE = 1.0 / 16;
