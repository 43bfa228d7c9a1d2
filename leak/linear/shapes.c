// A structure is built within a round, so only the pointers among the blocks of one round count.
#include "leak/linear/shapes.h"

#include <stdlib.h>

struct node {
    uint32_t site; // NO_INDEX if the block is not leaked
    uint32_t ways_in;
    uint32_t ways_out;    // to blocks that may still be on a cycle
    uint32_t last_way_in; // an index into `edges`, plus 1
    bool is_held_by_other_site;
    bool points_to_itself;
    bool is_off_cycle;
};

struct edge {
    uint32_t from;
    uint32_t to;
    uint32_t earlier_way_in; // to the same block
};

struct shape {
    const struct allocation_sites *sites;
    struct node *nodes;
    VEC(struct edge) edges; // by `from`
};

static void add_pointer(struct shape *shape, struct pointer pointer)
{
    const struct block *blocks = shape->sites->pool->blocks.items;
    struct node *from = &shape->nodes[pointer.holder];
    struct node *to = &shape->nodes[pointer.target];
    if (from->site == NO_INDEX || to->site == NO_INDEX ||
        site_swells(&shape->sites->all.items[from->site]) ||
        sites_defect(shape->sites, from->site) != sites_defect(shape->sites, to->site) ||
        blocks[pointer.holder].origin.round != blocks[pointer.target].origin.round)
        return;
    from->points_to_itself |= from == to;
    if (from == to)
        return;
    vec_push(&shape->edges, (struct edge){pointer.holder, pointer.target, to->last_way_in});
    to->last_way_in = (uint32_t)shape->edges.count;
    to->ways_in++;
    to->is_held_by_other_site |= from->site != to->site;
}

static size_t first_edge_from(const struct shape *shape, uint32_t block)
{
    size_t first = 0;
    for (size_t end = shape->edges.count; first < end;) {
        size_t middle = (first + end) / 2;
        if (shape->edges.items[middle].from < block)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

// What a block with no way in leads to is held by that block, whatever cycles it has.
static void drop_what_roots_hold(struct shape *shape, uint32_t *queue)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < shape->sites->pool->blocks.count; i++) {
        shape->nodes[i].is_off_cycle = shape->nodes[i].ways_in == 0;
        if (shape->nodes[i].is_off_cycle)
            queue[count++] = i;
    }
    for (uint32_t next = 0; next < count; next++) {
        for (size_t at = first_edge_from(shape, queue[next]);
             at < shape->edges.count && shape->edges.items[at].from == queue[next]; at++) {
            struct node *to = &shape->nodes[shape->edges.items[at].to];
            if (!to->is_off_cycle)
                queue[count++] = shape->edges.items[at].to;
            to->is_off_cycle = true;
        }
    }
}

// What only hangs from a cycle is no part of it.
static void drop_dead_ends(struct shape *shape, uint32_t *queue)
{
    for (size_t at = 0; at < shape->edges.count; at++) {
        struct edge edge = shape->edges.items[at];
        shape->nodes[edge.from].ways_out += !shape->nodes[edge.to].is_off_cycle;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < shape->sites->pool->blocks.count; i++) {
        if (!shape->nodes[i].is_off_cycle && shape->nodes[i].ways_out == 0)
            queue[count++] = i;
    }
    for (uint32_t next = 0; next < count; next++) {
        struct node *end = &shape->nodes[queue[next]];
        end->is_off_cycle = true;
        for (uint32_t at = end->last_way_in; at > 0 && at <= shape->edges.count;
             at = shape->edges.items[at - 1].earlier_way_in) {
            uint32_t from = shape->edges.items[at - 1].from;
            if (--shape->nodes[from].ways_out == 0)
                queue[count++] = from;
        }
    }
}

// Stale words point at a few of any site's blocks, so each role goes by a majority.
static enum stack_role *vote(const struct shape *shape)
{
    const struct allocation_sites *sites = shape->sites;
    struct {
        uint32_t blocks, on_cycle, roots, own_holders;
    } *votes = memory_new(sites->all.count, sizeof *votes);
    for (size_t i = 0; i < sites->pool->blocks.count; i++) {
        const struct node *node = &shape->nodes[i];
        if (node->site == NO_INDEX)
            continue;
        votes[node->site].blocks++;
        votes[node->site].on_cycle += !node->is_off_cycle;
        votes[node->site].roots += !node->is_held_by_other_site;
        votes[node->site].own_holders += node->points_to_itself;
    }
    enum stack_role *roles = memory_new(sites->all.count, sizeof *roles);
    for (size_t i = 0; i < sites->all.count; i++) {
        uint32_t half = votes[i].blocks / 2;
        if (site_swells(&sites->all.items[i]))
            roles[i] = ROLE_CONTAINER;
        else if (votes[i].on_cycle > half)
            roles[i] = ROLE_ON_CYCLE;
        else if (votes[i].roots > half)
            roles[i] = votes[i].own_holders > half ? ROLE_ROOT_OF_ITSELF : ROLE_ROOT;
    }
    free(votes);
    return roles;
}

enum stack_role *shapes_find(const struct allocation_sites *sites)
{
    const struct pool *pool = sites->pool;
    struct shape shape = {sites, memory_new(pool->blocks.count, sizeof *shape.nodes)};
    for (size_t i = 0; i < pool->blocks.count; i++)
        shape.nodes[i].site = sites_owner(sites, pool->blocks.items[i].origin);
    for (size_t i = 0; i < pool->pointers.count; i++) {
        if (pool->pointers.items[i].holder != NO_INDEX)
            add_pointer(&shape, pool->pointers.items[i]);
    }
    uint32_t *queue = memory_new(pool->blocks.count, sizeof *queue);
    drop_what_roots_hold(&shape, queue);
    drop_dead_ends(&shape, queue);
    enum stack_role *roles = vote(&shape);
    free(queue);
    vec_free(&shape.edges);
    free(shape.nodes);
    return roles;
}
