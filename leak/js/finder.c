// Takes each snapshot through the tree of owners, the matching and the record of growth.
#include "leak/js/finder.h"

#include "leak/js/matching.h"

void finder_release(struct finder *finder)
{
    owners_leave_snapshot(&finder->owners);
    snapshot_free(&finder->snapshot);
}

// Gives the matching, which is NULL for the first snapshot. The caller frees it, and `before`.
static uint32_t *advance(struct finder *finder, struct snapshot *snapshot, struct owners *before)
{
    finder_release(finder);
    *before = finder->owners;
    finder->snapshot = *snapshot;
    *snapshot = (struct snapshot){0};
    owners_build(&finder->owners, &finder->snapshot, finder->last_first_id);
    if (before->all.count == 0)
        return NULL;
    return owners_match(before, &finder->owners);
}

// The source may run out of time, so the collections whose stores have changed are asked first. Of
// the others, those made since the first round are most likely items of a leak, and many.
static void ask_sizes(struct finder *finder, const struct owners *before, const uint32_t *previous,
                      struct size_source sizes, bool changed)
{
    struct owners *owners = &finder->owners;
    for (size_t i = 1; i < owners->all.count; i++) {
        struct owner *owner = &owners->all.items[i];
        if (!(owner->flags & OWNER_OPAQUE) || !(owner->flags & OWNER_OLD))
            continue;
        const struct owner *old = &before->all.items[previous[i]];
        bool is_urgent = owner->bytes != old->bytes || old->flags & OWNER_COUNTED;
        if (is_urgent != changed || (!is_urgent && owner->id > finder->last_first_id))
            continue;
        uint32_t size = sizes.ask(sizes.data, owners->places.items[i].node);
        if (size != NO_INDEX) {
            owner->items = size;
            owner->flags |= OWNER_COUNTED;
        }
    }
}

void finder_add(struct finder *finder, struct snapshot *snapshot, unsigned round,
                struct size_source sizes)
{
    struct owners before;
    uint32_t *previous = advance(finder, snapshot, &before);
    if (previous && sizes.ask) {
        ask_sizes(finder, &before, previous, sizes, true);
        ask_sizes(finder, &before, previous, sizes, false);
    }
    // Files may come from different runs, whose ids say nothing of age.
    for (size_t i = 0; !previous && sizes.ask && i < finder->owners.all.count; i++)
        finder->last_first_id = MAX_OF(finder->last_first_id, finder->owners.all.items[i].id);
    growth_add(&finder->growth, round, &before, &finder->owners, previous);
    vec_push(&finder->totals, (struct point){round, (double)finder->owners.all.count,
                                             (double)finder->owners.all.items[0].bytes});
    free(previous);
    owners_free(&before);
}

// If the list has another owner now, its new head was not matched; but it is above the old one.
static uint32_t head_of(const struct owners *owners, uint32_t link)
{
    enum { MOST_NEW_LINKS = 64 };
    const struct owner *all = owners->all.items;
    uint32_t head = link;
    uint32_t at = all[link].parent;
    for (int i = 0; i < MOST_NEW_LINKS && at != 0 && all[link].flags & OWNER_OLD;
         i++, at = all[at].parent) {
        if (!(all[at].flags & OWNER_OLD) && all[at].class_hash == all[link].class_hash)
            head = at;
    }
    return head;
}

void finder_follow(struct finder *finder, struct snapshot *snapshot, struct findings *findings)
{
    struct owners before;
    uint32_t *previous = advance(finder, snapshot, &before);
    uint32_t *next = memory_resize(NULL, before.all.count, sizeof *next);
    memset(next, 0xff, before.all.count * sizeof *next);
    // The head of a list is continued both by the new head and by itself, which comes later.
    for (uint32_t i = (uint32_t)finder->owners.all.count; previous && i-- > 1;) {
        if (previous[i] != NO_INDEX)
            next[previous[i]] = i;
    }
    for (size_t i = 0; i < findings->all.count; i++) {
        uint32_t *owner = &findings->all.items[i].owner;
        if (*owner == NO_INDEX)
            continue;
        bool is_head = before.all.items[*owner].flags & OWNER_PREPENDED;
        *owner = next[*owner];
        if (is_head && *owner != NO_INDEX)
            *owner = head_of(&finder->owners, *owner);
    }
    free(next);
    free(previous);
    owners_free(&before);
}

uint32_t *findings_above(const struct owners *owners, const struct findings *findings)
{
    uint32_t *above = memory_resize(NULL, owners->all.count, sizeof *above);
    memset(above, 0xff, owners->all.count * sizeof *above);
    for (uint32_t i = 0; i < findings->all.count; i++) {
        if (findings->all.items[i].owner != NO_INDEX)
            above[findings->all.items[i].owner] = i;
    }
    for (size_t i = 1; i < owners->all.count; i++) {
        if (above[i] == NO_INDEX)
            above[i] = above[owners->all.items[i].parent];
    }
    return above;
}

void finder_free(struct finder *finder)
{
    owners_free(&finder->owners);
    snapshot_free(&finder->snapshot);
    growth_free(&finder->growth);
    vec_free(&finder->totals);
}
