// Decides which strands are one defect.
#include "leak/linear/defects.h"

#include "base/hash.h"
#include "source/library.h"

struct link {
    uint32_t parent;
    uint32_t child;
    uint32_t pointers;
};

struct links {
    VEC(struct link) all;
    struct map by_pair;
};

static uint64_t pair(uint32_t parent, uint32_t child)
{
    return (uint64_t)parent << 32 | child;
}

// A leaked structure is built within a round; only a container spans them.
static void count_pointer(struct links *links, const struct strands *strands,
                          struct pointer pointer)
{
    if (pointer.holder == NO_INDEX)
        return;
    struct birth from = strands->pool->blocks.items[pointer.holder].birth;
    struct birth to = strands->pool->blocks.items[pointer.target].birth;
    uint32_t parent = strands_owner(strands, from);
    uint32_t child = strands_owner(strands, to);
    if (parent == NO_INDEX || child == NO_INDEX || parent == child ||
        (from.round != to.round && strands->all.items[parent].growth.kind != GROWTH_IN_STEPS))
        return;
    uint32_t count = (uint32_t)links->all.count;
    uint32_t index = map_get_or_set(&links->by_pair, pair(parent, child), count);
    if (index == count)
        vec_push(&links->all, (struct link){parent, child});
    links->all.items[index].pointers++;
}

static void join_linked(struct strands *strands)
{
    const struct pool *pool = strands->pool;
    uint32_t *blocks = memory_new(strands->all.count, sizeof *blocks);
    for (size_t i = 0; i < pool->blocks.count; i++) {
        uint32_t owner = strands_owner(strands, pool->blocks.items[i].birth);
        if (owner != NO_INDEX)
            blocks[owner]++;
    }
    struct links links = {0};
    for (size_t i = 0; i < pool->pointers.count; i++)
        count_pointer(&links, strands, pool->pointers.items[i]);
    for (size_t i = 0; i < links.all.count; i++) {
        struct link link = links.all.items[i];
        const struct strand *parent = &strands->all.items[link.parent];
        const struct strand *child = &strands->all.items[link.child];
        // Neighbours in a doubly linked list point at each other, whoever leaked them.
        bool are_peers = map_get(&links.by_pair, pair(link.child, link.parent)) != NO_INDEX &&
                         stack_script_hash(parent->stack) != stack_script_hash(child->stack);
        if (2 * link.pointers >= blocks[link.child] && !are_peers)
            strands_join(strands, link.parent, link.child);
    }
    vec_free(&links.all);
    map_free(&links.by_pair);
    free(blocks);
}

struct caller {
    uint64_t hash;
    bool enters_library;
};

// The app's frames, or else the function in which a library began its work.
static struct caller caller_of(struct stack stack)
{
    struct caller caller = {0};
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module)
            continue;
        if (!is_library_url(frame->url)) {
            caller.hash = stack_script_hash((struct stack){stack.frames + i, stack.count - i});
            break;
        }
        caller.enters_library = true;
        caller.hash =
            hash_combine(hash_bytes(bytes_of(frame->url)), hash_bytes(bytes_of(frame->function)));
    }
    return caller;
}

void defects_join(struct strands *strands)
{
    join_linked(strands);
    struct map first_by_caller = {0};
    for (uint32_t i = 0; i < strands->all.count; i++) {
        struct caller caller = caller_of(strands->all.items[i].stack);
        // In the app's own module, names tell apart the defects that lie under one call.
        if (caller.enters_library || !strands->pool->has_names)
            strands_join(strands, i, map_get_or_set(&first_by_caller, caller.hash, i));
    }
    map_free(&first_by_caller);
}
