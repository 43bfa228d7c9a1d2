// What the agents have said of their pools (see trace/records/heap.def).
//
// A zeroed history is empty. Its owner calls linear_history_free.
#pragma once

#include "base/arena.h"
#include "base/frame.h"
#include "base/map.h"
#include "base/vec.h"
#include "leak/judge.h"
#include "trace/records.h"

enum pool_kind {
    POOL_BLOCKS,
    POOL_MEMORY_SIZE, // of a memory whose blocks are not tracked; an item is a step of growth
    POOL_TABLE,
    POOL_INSTANCES,
    POOL_MEMORIES,
    POOL_WORKERS,
    POOL_RESOURCES,
    POOL_STACK, // an item is a call that left the stack pointer lower; the size is what is left
    POOL_KIND_COUNT,
};

// As `garbage` in the record `pool`.
enum garbage { GARBAGE_NONE, GARBAGE_COLLECTED, GARBAGE_UNCOLLECTED, GARBAGE_BOUNDED };

struct amount {
    uint64_t items;
    uint64_t bytes;
};

// The chunks of a pool above malloc whose slots have N bytes share this call path plus N. Their
// bytes leave out the slots that have never been used.
enum { SLOTS_CALL_PATH = 1 << 18 };

struct item_origin {
    uint32_t call_path;
    uint32_t round;
    uint32_t sample; // 0 if no stack was taken
};

struct tally {
    struct item_origin origin;
    struct amount amount;
};

// `key` is that of the trace's context in which the ids count.
struct sample {
    uint64_t key;
    uint64_t event;
    uint64_t stack;
    uint64_t label;
};

struct census {
    uint32_t round;
    struct amount total;
    uint64_t size;
    uint64_t unknown_frees;
    uint64_t denied_blocks;
    uint64_t unlisted_bytes;
};

// What one call path held at each census of its pool.
struct path_series {
    uint32_t call_path;
    VEC(struct point) points;
};

struct block {
    uint64_t address;
    uint64_t bytes;
    struct item_origin origin;
    struct bytes preview;
    bool is_known_to_js; // some number there equals its address
    const char *wrapper; // the path to that number, or NULL
};

struct pointer {
    uint32_t holder; // a block, or NO_INDEX for static data
    uint32_t target;
    uint64_t offset;
};

struct pool {
    uint64_t owner;
    uint64_t id;
    enum pool_kind kind;
    const char *name;
    const char *detail;
    bool has_names;
    enum garbage garbage;
    const char *runtime; // the language whose collector works there, or NULL
    // As in the record `resource_kind`; or NULL.
    const char *item;

    const char *advice;
    uint64_t item_bytes; // where the agent cannot tell an item's size

    VEC(struct census) censuses;
    VEC(struct path_series) series;
    struct map series_by_call_path;
    VEC(struct tally) tallies; // of the last census, by call path and then by round
    VEC(struct sample) samples;
    struct map sample_by_id;
    VEC(struct sample) growths; // where the memory of its blocks grew

    // From the scan, if there was one.
    VEC(struct block) blocks;
    VEC(struct pointer) pointers; // by holder, and then by offset
    uint32_t scanned_round;
    bool is_scan_cut;
    bool has_wide_pointers;
    bool is_js_searched; // for every address
};

struct linear_history {
    struct arena arena;
    VEC(struct pool) pools;
    struct map pool_by_name;
    VEC(struct stack) awaiters;
    struct map awaiters_by_stack;
    VEC(uint32_t) rounds; // after which the pools were measured
};

// Takes a record of the context `key`. It passes over other types, and over what is malformed.
void linear_history_add(struct linear_history *history, uint64_t key, struct record *record);

// The calls that were waiting for the code on a sample's stack, innermost first; empty if none are
// known.
struct stack linear_history_awaiters(const struct linear_history *history,
                                     const struct sample *sample);

// Whether a module of this name has a garbage collector that could not be run.
bool linear_history_is_uncollected(const struct linear_history *history, const char *module);

// Whether the pool is no memory, but the total size of a runtime's live objects.
bool pool_is_object_total(const struct pool *pool);

// Whether the pool was still there at the last measurement.
bool pool_is_current(const struct linear_history *history, const struct pool *pool);

// NULL if there is none.
const struct sample *pool_sample(const struct pool *pool, uint32_t id);

// The tallies of one call path: gives the first, and their count.
const struct tally *pool_tallies(const struct pool *pool, uint32_t call_path, size_t *count);

// The scanned block that starts at `address` or is the last before it; NULL if there is none.
struct block *pool_block_before(const struct pool *pool, uint64_t address);

void linear_history_free(struct linear_history *history);
