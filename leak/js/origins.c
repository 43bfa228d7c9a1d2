// Finds which allocations belong to which leak.
#include "leak/js/origins.h"

#include "base/credentials.h"
#include "base/hash.h"

enum { ORIGINS_A_LEAK = 5 };

static uint32_t call_of(const struct finder *finder, uint32_t owner)
{
    const struct snapshot *snapshot = &finder->snapshot;
    // What is older than the tracking may have moved to where a tracked object was.
    if (owner == NO_INDEX || !snapshot->trace_ids ||
        finder->owners.all.items[owner].flags & OWNER_OLD)
        return NO_INDEX;
    uint32_t trace_id = snapshot->trace_ids[finder->owners.places.items[owner].node];
    return trace_id == 0 ? NO_INDEX : map_get(&snapshot->call_by_trace_id, trace_id);
}

struct allocations allocations_keep(const struct finder *finder, const struct findings *findings)
{
    const struct snapshot *snapshot = &finder->snapshot;
    struct allocations kept = {0};
    for (size_t i = 0; i < snapshot->functions.count; i++) {
        const struct traced_function *function = &snapshot->functions.items[i];
        struct frame frame = {
            .function = arena_string(&kept.arena, snapshot_string(snapshot, function->name)),
            .url = arena_string(&kept.arena, snapshot_string(snapshot, function->url)),
            .line = function->line,
            .column = function->column,
        };
        vec_push(&kept.functions, (struct allocating_function){frame, function->script_id});
    }
    for (size_t i = 0; i < snapshot->calls.count; i++)
        vec_push(&kept.calls, snapshot->calls.items[i]);
    for (uint32_t owner = 1; owner < finder->owners.all.count; owner++) {
        uint32_t call = call_of(finder, owner);
        if (call != NO_INDEX)
            map_set(&kept.call_by_id, finder->owners.all.items[owner].id, call);
    }
    kept.root_calls = arena_new(&kept.arena, findings->all.count, sizeof *kept.root_calls);
    for (size_t i = 0; i < findings->all.count; i++)
        kept.root_calls[i] = call_of(finder, findings->all.items[i].owner);
    return kept;
}

void allocations_name_script(struct allocations *allocations, uint32_t script_id, const char *url)
{
    const char *kept = NULL;
    for (size_t i = 0; url[0] && i < allocations->functions.count; i++) {
        if (allocations->functions.items[i].script_id != script_id)
            continue;
        kept = kept ? kept : arena_string(&allocations->arena, url);
        allocations->functions.items[i].frame.url = kept;
    }
}

void allocations_free(struct allocations *allocations)
{
    arena_free(&allocations->arena);
    vec_free(&allocations->functions);
    vec_free(&allocations->calls);
    map_free(&allocations->call_by_id);
}

struct tally {
    struct origins origins;
    struct map by_leak_and_call;
};

static struct origin *count_origin(struct tally *tally, uint32_t leak, uint32_t call)
{
    uint32_t count = (uint32_t)tally->origins.all.count;
    uint32_t index = map_get_or_set(&tally->by_leak_and_call, (uint64_t)leak << 32 | call, count);
    if (index == count)
        vec_push(&tally->origins.all, (struct origin){leak, call, .depth = UINT32_MAX});
    tally->origins.all.items[index].count++;
    return &tally->origins.all.items[index];
}

static int compare_origins(const void *a, const void *b)
{
    const struct origin *left = a;
    const struct origin *right = b;
    if (left->leak != right->leak)
        return left->leak < right->leak ? -1 : 1;
    if (left->made_root != right->made_root)
        return left->made_root ? -1 : 1;
    if (left->depth != right->depth)
        return left->depth < right->depth ? -1 : 1;
    if (left->bytes != right->bytes)
        return left->bytes > right->bytes ? -1 : 1;
    return left->call < right->call ? -1 : 1;
}

// The newest links of a list may have other owners, such as a variable for its end. So a leak that
// owns nothing new goes by the new objects that its properties refer to.
static void tally_neighbours(struct tally *tally, const struct finder *finder,
                             const struct findings *findings, const struct allocations *allocations,
                             const uint32_t *above)
{
    const struct snapshot *snapshot = &finder->snapshot;
    struct map explained = {0};
    for (size_t i = 0; i < tally->origins.all.count; i++)
        map_set(&explained, tally->origins.all.items[i].leak, true);
    for (uint32_t owner = 1; owner < finder->owners.all.count; owner++) {
        if (above[owner] == NO_INDEX)
            continue;
        uint32_t leak = findings->all.items[above[owner]].leak;
        if (map_get(&explained, leak) != NO_INDEX)
            continue;
        FOR_EDGES(edge, snapshot, finder->owners.places.items[owner].node)
        {
            uint32_t id = snapshot->ids[snapshot->targets[edge]];
            uint32_t call = map_get(&allocations->call_by_id, id);
            if (call != NO_INDEX && label_type(snapshot->labels[edge]) == REFERENCE_PROPERTY)
                count_origin(tally, leak, call)->owner = owner;
        }
    }
    map_free(&explained);
}

static struct origins tally_origins(const struct finder *finder, const struct findings *findings,
                                    const struct allocations *allocations)
{
    const struct owners *owners = &finder->owners;
    struct tally tally = {0};
    for (size_t i = 0; i < findings->all.count; i++) {
        const struct finding *finding = &findings->all.items[i];
        if (allocations->root_calls[i] == NO_INDEX || finding->owner == NO_INDEX)
            continue;
        struct origin *origin = count_origin(&tally, finding->leak, allocations->root_calls[i]);
        origin->made_root = true;
        origin->depth = 0;
        origin->owner = finding->owner;
    }
    uint32_t *above = findings_above(owners, findings);
    uint32_t *depths = memory_new(owners->all.count, sizeof *depths);
    for (size_t i = 1; i < owners->all.count; i++) {
        const struct owner *owner = &owners->all.items[i];
        if (above[i] == NO_INDEX)
            continue;
        depths[i] = above[owner->parent] == above[i] ? depths[owner->parent] + 1 : 0;
        uint32_t call = map_get(&allocations->call_by_id, owner->id);
        if (call == NO_INDEX)
            continue;
        struct origin *origin = count_origin(&tally, findings->all.items[above[i]].leak, call);
        origin->bytes += snapshot_size(&finder->snapshot, owners->places.items[i].node);
        if (depths[i] < origin->depth) {
            origin->depth = depths[i];
            origin->owner = (uint32_t)i;
        }
    }
    tally_neighbours(&tally, finder, findings, allocations, above);
    free(depths);
    free(above);
    map_free(&tally.by_leak_and_call);
    vec_sort(&tally.origins.all, compare_origins);
    return tally.origins;
}

const struct allocating_function *allocations_function(const struct allocations *allocations,
                                                       uint32_t call)
{
    const struct allocating_function *function =
        &allocations->functions.items[allocations->calls.items[call].function];
    bool is_ours = string_starts_with(function->frame.url, "wcause://");
    bool is_glue = string_starts_with(function->frame.function, "js-to-wasm") ||
                   string_starts_with(function->frame.function, "wasm-to-js");
    return function->script_id == 0 || function->frame.line == 0 || is_ours || is_glue ? NULL
                                                                                       : function;
}

// Equal for stacks that differ only within packages. 0 for one without frames.
static uint64_t signature_of(const struct allocations *allocations, uint32_t call)
{
    uint64_t signature = 0;
    for (; call != NO_INDEX; call = allocations->calls.items[call].caller) {
        const struct allocating_function *function = allocations_function(allocations, call);
        if (function && function->frame.url[0] && !strstr(function->frame.url, "/node_modules/"))
            signature = hash_combine(signature, allocations->calls.items[call].function);
        signature |= function != NULL;
    }
    return signature;
}

static void fill_stack(struct origin *origin, const struct allocations *allocations,
                       struct arena *arena)
{
    VEC(struct frame) frames = {0};
    for (uint32_t call = origin->call; call != NO_INDEX;
         call = allocations->calls.items[call].caller) {
        const struct allocating_function *function = allocations_function(allocations, call);
        if (!function)
            continue;
        if (frames.count == 0)
            origin->script_id = function->script_id;
        vec_push(&frames, function->frame);
        vec_last(&frames).function = arena_string(arena, function->frame.function);
        char *url = url_without_credentials(function->frame.url);
        vec_last(&frames).url = arena_string(arena, url);
        free(url);
    }
    origin->stack = (struct stack){
        arena_copy(arena, frames.items, frames.count, sizeof *frames.items), frames.count};
    vec_free(&frames);
}

// An item has only an index, and goes by the name of its collection.
static const char *name_of(const struct owners *owners, uint32_t owner, struct arena *arena)
{
    if (!(owners->all.items[owner].flags & OWNER_NAMED))
        owner = owners->all.items[owner].parent;
    uint32_t label = owners->places.items[owner].label;
    return owners->all.items[owner].flags & OWNER_NAMED
               ? arena_string(arena, snapshot_string(owners->snapshot, label_value(label)))
               : NULL;
}

struct origins origins_find(const struct finder *finder, const struct findings *findings,
                            const struct allocations *allocations, struct arena *arena)
{
    struct origins all = tally_origins(finder, findings, allocations);
    struct origins chosen = {0};
    struct map seen = {0};
    size_t of_this_leak = 0;
    for (size_t i = 0; i < all.all.count; i++) {
        struct origin origin = all.all.items[i];
        if (i > 0 && origin.leak != all.all.items[i - 1].leak)
            of_this_leak = 0;
        uint64_t signature =
            of_this_leak < ORIGINS_A_LEAK ? signature_of(allocations, origin.call) : 0;
        if (signature == 0 ||
            map_get_or_set(&seen, hash_combine(signature, origin.leak), (uint32_t)i) != i)
            continue;
        fill_stack(&origin, allocations, arena);
        origin.name = name_of(&finder->owners, origin.owner, arena);
        vec_push(&chosen.all, origin);
        of_this_leak++;
    }
    map_free(&seen);
    vec_free(&all.all);
    return chosen;
}
