// What the pointer scan tells of each defect: who holds its blocks, and what fixing it would free.
#include "leak/linear/retention.h"

#include "base/hash.h"
#include "leak/linear/holders.h"
#include "leak/linear/preview.h"

// Node 0 is the root, the blocks follow, and then comes a node for each site.
struct blocks {
    const struct allocation_sites *sites;
    const struct pool *pool;
    struct retention *retentions;
    uint32_t *defect_of;     // by block
    uint32_t *first_pointer; // see pointers_by_holder
};

static uint32_t defect_of_holder(const struct blocks *blocks, const struct pointer *pointer)
{
    return pointer->holder == NO_INDEX ? NO_INDEX : blocks->defect_of[pointer->holder];
}

// Counts the blocks that the pointer leads to within its target's defect, and that none before did.
static uint32_t flood(const struct blocks *blocks, uint32_t target, bool *reached, uint32_t *queue)
{
    uint32_t count = 0;
    if (!reached[target])
        queue[count++] = target;
    reached[target] = true;
    for (uint32_t next = 0; next < count; next++) {
        const uint32_t *first = &blocks->first_pointer[queue[next]];
        for (uint32_t at = first[0]; at < first[1]; at++) {
            uint32_t child = blocks->pool->pointers.items[at].target;
            if (!reached[child] && blocks->defect_of[child] == blocks->defect_of[target]) {
                reached[child] = true;
                queue[count++] = child;
            }
        }
    }
    return count;
}

struct way_in {
    const struct pointer *pointer;
    uint64_t pointers;
    uint64_t reached;
};

// Stale words in live blocks point at a few of any defect's blocks, so the majority decides.
static void find_ways_in(struct blocks *blocks)
{
    const struct pool *pool = blocks->pool;
    size_t site_count = blocks->sites->all.count;
    bool *reached = memory_new(pool->blocks.count, sizeof *reached);
    uint32_t *queue = memory_new(pool->blocks.count, sizeof *queue);
    struct way_in *best = memory_new(site_count, sizeof *best);
    struct way_in *current = memory_new(site_count, sizeof *current);
    uint64_t *totals = memory_new(site_count, sizeof *totals);
    for (size_t i = 0; i < pool->pointers.count; i++) {
        const struct pointer *pointer = &pool->pointers.items[i];
        uint32_t defect = blocks->defect_of[pointer->target];
        if (defect == NO_INDEX || defect_of_holder(blocks, pointer) == defect)
            continue;
        struct way_in *way = &current[defect];
        if (!way->pointer || way->pointer->holder != pointer->holder)
            *way = (struct way_in){pointer};
        uint32_t count = flood(blocks, pointer->target, reached, queue);
        way->pointer = count > way->reached ? pointer : way->pointer;
        way->pointers++;
        way->reached += count;
        totals[defect] += count;
        if (way->reached >= best[defect].reached)
            best[defect] = *way;
    }
    for (size_t defect = 0; defect < site_count; defect++) {
        struct retention *retention = &blocks->retentions[defect];
        retention->way_in = 2 * totals[defect] > retention->blocks ? best[defect].pointer : NULL;
        retention->held_directly = best[defect].pointers;
    }
    free(totals);
    free(current);
    free(best);
    free(queue);
    free(reached);
}

// Any number may equal an address by chance, so one path must hold blocks of many rounds.
static void find_wrappers(struct blocks *blocks)
{
    const struct pool *pool = blocks->pool;
    uint32_t enough = (vec_last(&pool->censuses).round - pool->censuses.items[0].round + 1) / 2;
    struct map seen = {0};
    struct map rounds_by_path = {0};
    for (size_t i = 0; i < pool->blocks.count; i++) {
        const struct block *block = &pool->blocks.items[i];
        uint32_t defect = blocks->defect_of[i];
        if (!block->wrapper || defect == NO_INDEX)
            continue;
        uint64_t path = hash_combine(hash_bytes(bytes_of(block->wrapper)), defect);
        if (map_get_or_set(&seen, hash_combine(path, block->origin.round), (uint32_t)i) != i)
            continue;
        uint32_t rounds = map_get_or_set(&rounds_by_path, path, 0) + 1;
        map_set(&rounds_by_path, path, rounds);
        struct retention *retention = &blocks->retentions[defect];
        if (rounds >= MIN_OF(enough, retention->blocks) && !retention->wrapper)
            retention->wrapper = block->wrapper;
    }
    map_free(&rounds_by_path);
    map_free(&seen);
}

static void find_containers(struct blocks *blocks)
{
    const struct allocation_sites *sites = blocks->sites;
    for (size_t i = 0; i < blocks->pool->blocks.count; i++) {
        uint32_t owner = sites_owner(sites, blocks->pool->blocks.items[i].origin);
        if (owner != NO_INDEX && site_swells(&sites->all.items[owner]) &&
            blocks->first_pointer[i + 1] - blocks->first_pointer[i] > 2)
            blocks->retentions[blocks->defect_of[i]].has_container = true;
    }
}

// A defect's node holds its blocks, and no other edge leads to them: fixing it frees them all.
static void weigh(struct blocks *blocks)
{
    const struct pool *pool = blocks->pool;
    uint32_t block_count = (uint32_t)pool->blocks.count;
    uint32_t site_count = (uint32_t)blocks->sites->all.count;
    uint32_t node_count = 1 + block_count + site_count;
    uint32_t *first_edge = memory_new(node_count + 2, sizeof *first_edge);
    uint32_t *sizes = memory_new(node_count, sizeof *sizes);
    uint32_t *parent =
        memory_new(block_count, sizeof *parent); // the one node that holds it outright
    VEC(uint64_t) edges = {0};
    for (size_t i = 0; i < pool->pointers.count; i++) {
        const struct pointer *pointer = &pool->pointers.items[i];
        parent[pointer->target] = NO_INDEX;
        if (blocks->defect_of[pointer->target] == NO_INDEX)
            vec_push(&edges, (uint64_t)(pointer->holder + 1) << 32 | (pointer->target + 1));
    }
    for (uint32_t i = 0; i < block_count; i++) {
        sizes[i + 1] = (uint32_t)MIN_OF(pool->blocks.items[i].bytes, UINT32_MAX);
        if (blocks->defect_of[i] != NO_INDEX)
            parent[i] = 1 + block_count + blocks->defect_of[i];
        if (parent[i] != NO_INDEX)
            vec_push(&edges, (uint64_t)parent[i] << 32 | (i + 1));
    }
    for (size_t i = 0; i < edges.count; i++)
        first_edge[(edges.items[i] >> 32) + 2]++;
    for (uint32_t node = 0; node < node_count; node++)
        first_edge[node + 2] += first_edge[node + 1];
    uint32_t *targets = memory_new(edges.count, sizeof *targets);
    for (size_t i = 0; i < edges.count; i++)
        targets[first_edge[(edges.items[i] >> 32) + 1]++] = (uint32_t)edges.items[i];

    uint32_t *roots = memory_new(site_count, sizeof *roots);
    struct leak_weight *weights = memory_new(site_count, sizeof *weights);
    for (uint32_t i = 0; i < site_count; i++)
        roots[i] = 1 + block_count + i;
    leak_share(&(struct heap_graph){node_count, first_edge, targets, sizes}, roots, site_count,
               weights);
    for (uint32_t i = 0; i < site_count; i++)
        blocks->retentions[i].weight = weights[i];
    free(weights);
    free(roots);
    free(targets);
    vec_free(&edges);
    free(parent);
    free(sizes);
    free(first_edge);
}

struct retention *retention_find(const struct allocation_sites *sites)
{
    const struct pool *pool = sites->pool;
    struct blocks blocks = {
        .sites = sites,
        .pool = pool,
        .retentions = memory_new(sites->all.count, sizeof(struct retention)),
        .defect_of = memory_new(pool->blocks.count, sizeof(uint32_t)),
        .first_pointer = pointers_by_holder(pool),
    };
    for (size_t i = 0; i < pool->blocks.count; i++) {
        const struct block *block = &pool->blocks.items[i];
        blocks.defect_of[i] = sites_defect(sites, sites_owner(sites, block->origin));
        if (blocks.defect_of[i] == NO_INDEX)
            continue;
        struct retention *retention = &blocks.retentions[blocks.defect_of[i]];
        retention->blocks++;
        retention->bytes += block->bytes;
        if (preview_worth(block) > preview_worth(retention->specimen))
            retention->specimen = block;
    }

    find_ways_in(&blocks);
    find_wrappers(&blocks);
    find_containers(&blocks);
    weigh(&blocks);
    free(blocks.first_pointer);
    free(blocks.defect_of);
    return blocks.retentions;
}
