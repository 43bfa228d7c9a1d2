// Decides which sites are one defect.
#include "leak/linear/defects.h"

#include "base/hash.h"
#include "symbols/library.h"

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
static void count_pointer(struct links *links, const struct allocation_sites *sites,
                          struct pointer pointer)
{
    if (pointer.holder == NO_INDEX)
        return;
    struct item_origin from = sites->pool->blocks.items[pointer.holder].origin;
    struct item_origin to = sites->pool->blocks.items[pointer.target].origin;
    uint32_t parent = sites_owner(sites, from);
    uint32_t child = sites_owner(sites, to);
    if (parent == NO_INDEX || child == NO_INDEX || parent == child ||
        (from.round != to.round && !site_swells(&sites->all.items[parent])))
        return;
    uint32_t count = (uint32_t)links->all.count;
    uint32_t index = map_get_or_set(&links->by_pair, pair(parent, child), count);
    if (index == count)
        vec_push(&links->all, (struct link){parent, child});
    links->all.items[index].pointers++;
}

static void join_linked(struct allocation_sites *sites)
{
    const struct pool *pool = sites->pool;
    uint32_t *blocks = memory_new(sites->all.count, sizeof *blocks);
    for (size_t i = 0; i < pool->blocks.count; i++) {
        uint32_t owner = sites_owner(sites, pool->blocks.items[i].origin);
        if (owner != NO_INDEX)
            blocks[owner]++;
    }
    struct links links = {0};
    for (size_t i = 0; i < pool->pointers.count; i++)
        count_pointer(&links, sites, pool->pointers.items[i]);
    for (size_t i = 0; i < links.all.count; i++) {
        struct link link = links.all.items[i];
        const struct allocation_site *parent = &sites->all.items[link.parent];
        const struct allocation_site *child = &sites->all.items[link.child];
        // Neighbours in a doubly linked list point at each other, whoever leaked them.
        bool are_peers = map_get(&links.by_pair, pair(link.child, link.parent)) != NO_INDEX &&
                         stack_script_hash(parent->stack) != stack_script_hash(child->stack);
        if (2 * link.pointers >= blocks[link.child] && !are_peers)
            sites_join(sites, link.parent, link.child);
    }
    vec_free(&links.all);
    map_free(&links.by_pair);
    free(blocks);
}

// The app's frames, or else the function in which a library began its work.
struct caller {
    VEC(uint64_t) hashes; // of the innermost frame, the innermost two, and so on; one at least
    bool enters_library;
};

// An async function stands at its call until the callee first waits, and at its `await` from then
// on. So a column counts only where the app calls Wasm itself, or in a line of minified code.
static void add_app_frames(struct caller *caller, struct stack stack, size_t first)
{
    uint64_t hash = 0;
    for (size_t i = first; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module)
            continue;
        bool is_exact = (i == first && !caller->enters_library) || is_in_minified_line(frame);
        hash = frame_hash(hash, frame, is_exact);
        vec_push(&caller->hashes, hash);
    }
}

static void find_caller(struct caller *caller, struct stack stack)
{
    uint64_t in_library = 0;
    caller->hashes.count = 0;
    caller->enters_library = false;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module)
            continue;
        if (!is_library_url(frame->url)) {
            add_app_frames(caller, stack, i);
            return;
        }
        caller->enters_library = true;
        in_library =
            hash_combine(hash_bytes(bytes_of(frame->url)), hash_bytes(bytes_of(frame->function)));
    }
    vec_push(&caller->hashes, in_library);
}

// What is undecided joins a leak only by pointers, so it has names of its own.
static uint64_t name_within_kind(const struct allocation_site *site, uint64_t hash)
{
    return hash_combine(hash, site->verdict->judgement.growth);
}

// In the app's own module, names tell apart the defects that lie under one call.
static bool goes_by_caller(const struct allocation_sites *sites, uint32_t site,
                           struct caller *caller)
{
    find_caller(caller, sites->all.items[site].stack);
    return caller->enters_library || !sites->pool->has_names;
}

// A stack loses its outer frames once a function on it has waited, so a caller that is the inner
// part of another is the same.
static void join_by_caller(struct allocation_sites *sites)
{
    struct map first_by_caller = {0};
    struct caller caller = {0};
    for (uint32_t i = 0; i < sites->all.count; i++) {
        if (goes_by_caller(sites, i, &caller))
            map_get_or_set(&first_by_caller,
                           name_within_kind(&sites->all.items[i], vec_last(&caller.hashes)), i);
    }
    for (uint32_t i = 0; i < sites->all.count; i++) {
        size_t count = goes_by_caller(sites, i, &caller) ? caller.hashes.count : 0;
        for (size_t k = 0; k < count; k++) {
            uint32_t other = map_get(
                &first_by_caller, name_within_kind(&sites->all.items[i], caller.hashes.items[k]));
            if (other != NO_INDEX)
                sites_join(sites, i, other);
        }
    }
    vec_free(&caller.hashes);
    map_free(&first_by_caller);
}

// Sites that leak in the same few events, and in no others, lie on one path that is seldom taken.
static void join_by_moments(struct allocation_sites *sites)
{
    struct map first_by_moments = {0};
    for (uint32_t i = 0; i < sites->all.count; i++) {
        const struct allocation_site *site = &sites->all.items[i];
        if (site->moments != 0)
            sites_join(sites, i,
                       map_get_or_set(&first_by_moments, name_within_kind(site, site->moments), i));
    }
    map_free(&first_by_moments);
}

void defects_join(struct allocation_sites *sites)
{
    join_linked(sites);
    join_by_caller(sites);
    join_by_moments(sites);
}
