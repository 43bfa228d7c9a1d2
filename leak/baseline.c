// Looks up each leak among those of the baseline: by its id, and then by what an edit leaves alone.
#include "leak/baseline.h"

#include "base/hash.h"
#include "base/map.h"
#include "leak/gate_thresholds.h"
#include "leak/identity.h"
#include "leak/likeness.h"
#include "leak/ranking.h"
#include "leak/renaming.h"

// The ways to find a leak, from the surest. All but the first need the same space and path.
enum lookup {
    BY_ID,
    BY_FUNCTION,          // its line was edited
    BY_LINE,              // its function was renamed
    BY_PATH_OF_ITEMS,     // the baseline knew only what made its items
    BY_PATH_OF_STACKLESS, // it had no stack in the baseline
    BY_PATH,              // it has none now
    LOOKUP_COUNT,
};

// The baselines of several loop scripts may each hold one leak. The first entry for it keeps the
// state of all.
struct old_leak {
    const struct leak *leak;
    struct likeness likeness;
    bool is_suspect;
    uint32_t first;

    bool is_taken; // it excuses one leak only, so a second one beside it is still new
    bool is_seen;
    double greatest_bytes;
};

struct new_leak {
    struct leak *leak;
    struct likeness likeness;
};

struct link {
    uint32_t old;
    uint32_t next;
};

// For each key, a list of the old leaks that have it, by rank.
struct index {
    struct map heads;
    VEC(struct link) links;
};

struct pairing {
    struct arena arena;
    VEC(struct old_leak) old;
    VEC(struct new_leak) unpaired;
    double tolerance;
    struct map undivided_by_call; // the old leaks without parts that were paired
};

static void add_old(struct pairing *pairing, const leak_list *leaks, bool are_suspects,
                    struct map *first_by_name)
{
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        struct old_leak old = {leak, likeness_of_old(leak, &pairing->arena), are_suspects};
        struct file_words file = old.likeness.file;
        uint64_t name = hash_combine(hash_bytes(bytes_of(leak->id)),
                                     file.tail_is_hash ? file.hash_before_tail : file.hash);
        old.first = map_get_or_set(first_by_name, name, (uint32_t)pairing->old.count);
        vec_push(&pairing->old, old);
        struct old_leak *first = &pairing->old.items[old.first];
        if (first->is_suspect == are_suspects)
            first->greatest_bytes = MAX_OF(first->greatest_bytes, leak->bytes_per_round);
    }
}

// 0 if the leak cannot be found in this way.
static uint64_t key_of(const struct leak *leak, const char *path, enum lookup lookup, bool is_old)
{
    if (lookup == BY_ID)
        return hash_combine(leak->space, hash_bytes(bytes_of(leak->id)));
    if (!path)
        return 0;
    const struct frame *culprit = leak_culprit(leak);
    uint64_t key = hash_combine(leak->space, identity_of_path(path));
    if (lookup == BY_PATH_OF_ITEMS)
        return (is_old ? is_known_by_items(leak) : is_known_by_additions(leak)) ? key : 0;
    if (lookup == BY_PATH_OF_STACKLESS || lookup == BY_PATH)
        return culprit && is_old == (lookup == BY_PATH_OF_STACKLESS) ? 0 : key;
    if (!culprit)
        return 0;
    uint64_t code = lookup == BY_FUNCTION ? hash_combine(1, hash_bytes(bytes_of(culprit->function)))
                                          : identity_of_excerpt(culprit);
    return code ? hash_combine(hash_combine(key, identity_of_file(culprit)), code) : 0;
}

// Any part of a merged leak may be its largest in the next run.
static const char *path_at(const struct leak *leak, size_t index)
{
    if (leak->part_count)
        return index < leak->part_count ? part_raw_path(&leak->parts[index]) : NULL;
    size_t count;
    const char *const *paths = leak_raw_paths(leak, &count);
    return index < count ? paths[index] : NULL;
}

static void index_add(struct index *index, uint64_t key, uint32_t old)
{
    uint32_t head = map_get(&index->heads, key);
    if (head < index->links.count && index->links.items[head].old == old)
        return;
    map_set(&index->heads, key, (uint32_t)index->links.count);
    vec_push(&index->links, (struct link){old, head});
}

// Each is entered twice: also with its outline, which finds it among many that share a key.
static struct index index_of(const struct pairing *pairing, enum lookup lookup, bool with_suspects)
{
    struct index index = {0};
    for (uint32_t i = (uint32_t)pairing->old.count; i-- > 0;) {
        const struct old_leak *old = &pairing->old.items[i];
        if (pairing->old.items[old->first].is_taken || (old->is_suspect && !with_suspects))
            continue;
        for (size_t k = 0; k == 0 || (k < GATE_MAX_PARTS && path_at(old->leak, k)); k++) {
            uint64_t key = key_of(old->leak, path_at(old->leak, k), lookup, true);
            if (key == 0)
                continue;
            index_add(&index, key, i);
            index_add(&index, hash_combine(key, old->likeness.outline), i);
        }
    }
    return index;
}

static void index_remove(struct index *index, uint64_t key, uint32_t before, uint32_t next)
{
    if (before != NO_INDEX)
        index->links.items[before].next = next;
    else if (next != NO_INDEX)
        map_set(&index->heads, key, next);
    else
        map_remove(&index->heads, key);
}

// A result without parts has one entry for all the workers that functions of one name start. Any
// has one for all the collections whose items one call makes, if it did not see them added.
static bool stands_for_several(const struct leak *leak)
{
    if (is_known_by_items(leak) && path_at(leak, 1))
        return true;
    return leak->space == SPACE_WORKER && !leak->part_count && leak->stack_count > 1;
}

static void note_difference(struct leak *leak, uint64_t new_parts)
{
    leak->change = CHANGE_DIFFERENT;
    for (size_t i = 0; i < MIN_OF(leak->part_count, GATE_MAX_PARTS); i++)
        leak->parts[i].is_new = new_parts >> i & 1;
}

static void note_match(struct leak *leak, double old_bytes, double tolerance)
{
    note_difference(leak, 0);
    bool has_grown =
        tolerance > 0 && leak->bytes_per_round > old_bytes * tolerance + GATE_TOLERANCE_SLACK_BYTES;
    leak->change = has_grown ? CHANGE_GROWN : CHANGE_NONE;
    leak->baseline_bytes_per_round = has_grown ? old_bytes : 0;
    if (!has_grown)
        leak->verdict = VERDICT_KNOWN;
}

static bool try_pair(struct pairing *pairing, const struct old_leak *old, struct new_leak *new)
{
    struct old_leak *first = &pairing->old.items[old->first];
    uint64_t new_parts;
    enum resemblance resemblance = likeness_compare(&old->likeness, &new->likeness, &new_parts);
    first->is_seen |= resemblance != RESEMBLANCE_NONE;
    if (resemblance == RESEMBLANCE_WHOLE) {
        first->is_taken = !stands_for_several(old->leak);
        note_match(new->leak, first->greatest_bytes, pairing->tolerance);
        if (!old->leak->part_count && ranking_call_of(new->leak))
            map_set(&pairing->undivided_by_call, ranking_call_of(new->leak), old->first);
    } else if (new->leak->change == CHANGE_NONE) {
        note_difference(new->leak, new_parts);
    }
    return resemblance == RESEMBLANCE_WHOLE;
}

// Those that are taken leave the list as they are passed, so that none is passed twice.
static bool find_pair(struct pairing *pairing, struct index *index, uint64_t key,
                      struct new_leak *new)
{
    uint32_t before = NO_INDEX;
    size_t tried = 0;
    for (uint32_t at = map_get(&index->heads, key); at < index->links.count;) {
        struct link link = index->links.items[at];
        const struct old_leak *old = &pairing->old.items[link.old];
        if (pairing->old.items[old->first].is_taken)
            index_remove(index, key, before, link.next);
        else if (try_pair(pairing, old, new))
            return true;
        else if (++tried == GATE_MAX_CANDIDATES)
            return false;
        else
            before = at;
        at = link.next;
    }
    return false;
}

static void pair_by(struct pairing *pairing, struct index *index, enum lookup lookup,
                    bool by_outline)
{
    size_t left = 0;
    for (size_t i = 0; i < pairing->unpaired.count; i++) {
        struct new_leak new = pairing->unpaired.items[i];
        uint64_t key = key_of(new.leak, path_at(new.leak, 0), lookup, false);
        if (key && by_outline)
            key = hash_combine(key, new.likeness.outline);
        if (!key || !find_pair(pairing, index, key, &new))
            pairing->unpaired.items[left++] = new;
    }
    pairing->unpaired.count = left;
}

// A result without parts has one leak for a call that grows several spaces, with the path of each.
static void pair_other_spaces(struct pairing *pairing, struct leak *leak)
{
    uint32_t index = map_get(&pairing->undivided_by_call, ranking_call_of(leak));
    if (index == NO_INDEX || !leak->path_count)
        return;
    const struct old_leak *old = &pairing->old.items[index];
    bool is_listed = old->leak->path_count >= RANKING_MAX_PATHS;
    for (size_t i = 0; i < old->leak->path_count; i++)
        is_listed |= identity_of_path(old->leak->paths[i]) == identity_of_path(path_at(leak, 0));
    if (is_listed)
        note_match(leak, old->greatest_bytes, pairing->tolerance);
}

static void pair_all(struct pairing *pairing, leak_list *leaks, bool are_suspects)
{
    pairing->unpaired.count = 0;
    for (size_t i = 0; i < leaks->count; i++) {
        struct leak *leak = &leaks->items[i];
        vec_push(&pairing->unpaired,
                 (struct new_leak){leak, likeness_of_new(leak, &pairing->arena)});
    }
    for (enum lookup lookup = BY_ID; lookup < LOOKUP_COUNT && pairing->unpaired.count; lookup++) {
        struct index index = index_of(pairing, lookup, are_suspects);
        pair_by(pairing, &index, lookup, true);
        pair_by(pairing, &index, lookup, false);
        map_free(&index.heads);
        vec_free(&index.links);
    }
    for (size_t i = 0; i < pairing->unpaired.count; i++)
        pair_other_spaces(pairing, pairing->unpaired.items[i].leak);
}

// A run that is cut short may settle one part of a merged leak, and leave another a suspect.
static void release_merged(struct pairing *pairing)
{
    for (size_t i = 0; i < pairing->old.count; i++)
        if (path_at(pairing->old.items[i].leak, 1))
            pairing->old.items[pairing->old.items[i].first].is_taken = false;
}

void baseline_apply(const struct leak_report *baseline, struct leak_report *report)
{
    struct pairing pairing = {.tolerance = report->tolerance};
    struct map first_by_name = {0};
    add_old(&pairing, &baseline->leaks, false, &first_by_name);
    add_old(&pairing, &baseline->suspects, true, &first_by_name);
    map_free(&first_by_name);

    if (pairing.old.count) {
        pair_all(&pairing, &report->leaks, false);
        release_merged(&pairing);
        pair_all(&pairing, &report->suspects, true);
    }
    report->fixed_count = 0;
    for (size_t i = 0; i < baseline->leaks.count; i++)
        report->fixed_count += pairing.old.items[i].first == i && !pairing.old.items[i].is_seen;

    vec_free(&pairing.old);
    vec_free(&pairing.unpaired);
    map_free(&pairing.undivided_by_call);
    arena_free(&pairing.arena);
}
