// Only what is still held can be a cache, and a holder of fixed size bounds what it holds.
#include "leak/linear/holders.h"

#include <stdlib.h>

#include "base/hash.h"
#include "leak/thresholds.h"
#include "wasm/heap/allocator.h"

// JavaScript keeps a larger number in ways that a snapshot does not show.
static const uint64_t LARGEST_SEEN_ADDRESS = UINT64_C(1) << 30;

// What is known of the blocks that a call path made after start-up.
struct path_holding {
    uint32_t blocks;
    uint32_t rounds;
    uint32_t reached_rounds; // from which some block can be reached
    bool has_chain;          // one points to another of a different round

    // The words of static data that point to them, in order of address.
    uint32_t slots;
    uint32_t disorders; // a slot's block is older than that of the slot before
    uint32_t rises;     // or younger
    uint32_t last_round;
    uint64_t first_offset;
    uint64_t last_offset;
    uint64_t least_gap;
};

uint32_t *pointers_by_holder(const struct pool *pool)
{
    uint32_t *first = memory_new(pool->blocks.count + 1, sizeof *first);
    uint32_t at = 0;
    for (uint32_t block = 0; block <= pool->blocks.count; block++) {
        while (at < pool->pointers.count && (pool->pointers.items[at].holder == NO_INDEX ||
                                             pool->pointers.items[at].holder < block))
            at++;
        first[block] = at;
    }
    return first;
}

// From static data, from what start-up made, and from JavaScript.
static bool *find_reached(const struct pool *pool)
{
    bool *reached = memory_new(pool->blocks.count, sizeof *reached);
    uint32_t *first = pointers_by_holder(pool);
    VEC(uint32_t) queue = {0};
    for (uint32_t at = 0; at < first[0]; at++)
        reached[pool->pointers.items[at].target] = true;
    for (uint32_t i = 0; i < pool->blocks.count; i++) {
        reached[i] |=
            pool->blocks.items[i].origin.round == 0 || pool->blocks.items[i].is_known_to_js;
        if (reached[i])
            vec_push(&queue, i);
    }
    while (queue.count > 0) {
        uint32_t block = vec_pop(&queue);
        for (uint32_t at = first[block]; at < first[block + 1]; at++) {
            uint32_t target = pool->pointers.items[at].target;
            if (!reached[target])
                vec_push(&queue, target);
            reached[target] = true;
        }
    }
    vec_free(&queue);
    free(first);
    return reached;
}

static struct path_holding *holding_of(const struct pool *pool, struct path_holding *holdings,
                                       const struct block *block)
{
    uint32_t series = map_get(&pool->series_by_call_path, block->origin.call_path);
    return series == NO_INDEX || block->origin.round == 0 ? NULL : &holdings[series];
}

static void count_blocks(const struct pool *pool, struct path_holding *holdings)
{
    bool *reached = find_reached(pool);
    struct map is_reached = {0}; // by call path and round
    for (size_t i = 0; i < pool->blocks.count; i++) {
        const struct block *block = &pool->blocks.items[i];
        struct path_holding *holding = holding_of(pool, holdings, block);
        if (!holding)
            continue;
        uint64_t key = (uint64_t)block->origin.call_path << 32 | block->origin.round;
        uint32_t known = map_get(&is_reached, key);
        holding->blocks++;
        holding->rounds += known == NO_INDEX;
        holding->reached_rounds += reached[i] && known != 1;
        map_set(&is_reached, key, reached[i] || known == 1);
    }
    map_free(&is_reached);
    free(reached);
}

static void count_slot(struct path_holding *holding, uint64_t offset, uint32_t round)
{
    if (holding->slots++ == 0) {
        holding->first_offset = offset;
        holding->least_gap = UINT64_MAX;
    } else {
        holding->least_gap = MIN_OF(holding->least_gap, offset - holding->last_offset);
        holding->disorders += round < holding->last_round;
        holding->rises += round > holding->last_round;
    }
    holding->last_offset = offset;
    holding->last_round = round;
}

static void count_pointers(const struct pool *pool, struct path_holding *holdings)
{
    for (size_t i = 0; i < pool->pointers.count; i++) {
        struct pointer pointer = pool->pointers.items[i];
        const struct block *target = &pool->blocks.items[pointer.target];
        struct path_holding *holding = holding_of(pool, holdings, target);
        if (holding && pointer.holder == NO_INDEX)
            count_slot(holding, pointer.offset, target->origin.round);
        else if (holding &&
                 holding == holding_of(pool, holdings, &pool->blocks.items[pointer.holder]))
            holding->has_chain |=
                pool->blocks.items[pointer.holder].origin.round != target->origin.round;
    }
}

// A runtime with a collector keeps pointers in forms and places of its own, and so may a module
// whose allocator we do not know.
static bool can_prove_loss(const struct pool *pool, bool is_js_clear)
{
    return (pool->is_js_searched || is_js_clear) && !pool->is_scan_cut &&
           !pool->has_wide_pointers && pool->garbage == GARBAGE_NONE &&
           !string_equal(pool->detail, ALLOCATOR_NAMED_BY_USER) &&
           vec_last(&pool->blocks).address < LARGEST_SEEN_ADDRESS;
}

// An array that fills has its slots side by side, in order of age.
static bool is_in_hash_table(const struct path_holding *holding)
{
    return holding->slots >= SLOTS_FOR_PATTERN && holding->slots > MOST_BLOCKS * holding->blocks &&
           !holding->has_chain &&
           (double)(holding->last_offset - holding->first_offset) >=
               (double)SCATTERED_SPAN * holding->slots * (double)holding->least_gap &&
           MIN_OF(holding->disorders, holding->rises) >
               SCATTERED_DISORDER * (holding->disorders + holding->rises);
}

enum holder *holders_find(const struct pool *pool, bool is_js_clear)
{
    enum holder *holders = memory_new(pool->series.count, sizeof *holders);
    if (pool->blocks.count == 0)
        return holders;
    struct path_holding *holdings = memory_new(pool->series.count, sizeof *holdings);
    count_blocks(pool, holdings);
    count_pointers(pool, holdings);
    bool can_prove = can_prove_loss(pool, is_js_clear);
    for (size_t i = 0; i < pool->series.count; i++) {
        const struct path_holding *holding = &holdings[i];
        if (can_prove && holding->rounds >= RISES_FOR_TREND &&
            holding->reached_rounds < MOST_BLOCKS * holding->rounds)
            holders[i] = HOLDER_NONE;
        else if (is_in_hash_table(holding))
            holders[i] = HOLDER_FIXED_TABLE;
    }
    free(holdings);
    return holders;
}
