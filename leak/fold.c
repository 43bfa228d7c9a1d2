// Adds up the leaks of each defect under the one that leads it.
#include "leak/fold.h"

#include "base/hash.h"
#include "base/map.h"
#include "leak/measurements.h"
#include "leak/ranking.h"

typedef VEC(const struct leak *) members;
typedef VEC(members) groups;

static uint64_t key_of(const struct leak *leak, enum leak_verdict verdict)
{
    return hash_combine(leak->defect ? hash_bytes(bytes_of(leak->defect)) : (uintptr_t)leak,
                        verdict);
}

static int by_bytes(const void *a, const void *b)
{
    const struct leak_part *x = a;
    const struct leak_part *y = b;
    if (x->bytes_per_round != y->bytes_per_round)
        return x->bytes_per_round > y->bytes_per_round ? -1 : 1;
    return strcmp(x->path ? x->path : "", y->path ? y->path : "");
}

static void add_parts(struct leak_report *folded, struct leak *whole, const members *all)
{
    VEC(struct leak_part) parts = {0};
    for (size_t i = 0; i < all->count; i++) {
        const struct leak *leak = all->items[i];
        for (size_t k = 0; k < MAX_OF(leak->part_count, 1); k++) {
            vec_push(&parts, leak->part_count ? leak->parts[k] : leak_as_part(leak));
            vec_last(&parts).leak = leak;
        }
    }
    vec_sort(&parts, by_bytes);
    whole->part_count = parts.count;
    whole->parts = arena_copy(&folded->arena, parts.items, parts.count, sizeof *parts.items);
    vec_free(&parts);
}

// The leading stack comes first, and each is whole.
static void add_stacks(struct leak_report *folded, struct leak *whole, const members *all)
{
    VEC(struct leak_stack) stacks = {0};
    for (size_t i = 0; i < all->count; i++) {
        const struct leak *leak = all->items[i];
        const struct leak_stack *lead = leak_lead_stack(leak);
        if (lead && (i == 0 || stacks.count < RANKING_MAX_STACKS))
            vec_push(&stacks, *lead);
        for (size_t k = 0; i == 0 && k < leak->stack_count; k++) {
            if (&leak->stacks[k] != lead)
                vec_push(&stacks, leak->stacks[k]);
        }
    }
    for (size_t i = 0; i < stacks.count; i++) {
        stacks.items[i].stack = leak_stack_joined(&stacks.items[i], &folded->arena);
        stacks.items[i].leads = i == 0;
    }
    whole->stack_count = stacks.count;
    whole->stacks = arena_copy(&folded->arena, stacks.items, stacks.count, sizeof *stacks.items);
    vec_free(&stacks);
}

static void put_lead_first(members *all)
{
    size_t at = 0;
    while (at < all->count && !all->items[at]->leads_defect)
        at++;
    for (; at > 0 && at < all->count; at--) {
        const struct leak *lead = all->items[at];
        all->items[at] = all->items[at - 1];
        all->items[at - 1] = lead;
    }
}

static struct leak sum_of(struct leak_report *folded, members *all)
{
    put_lead_first(all);
    struct leak whole = *all->items[0];
    add_stacks(folded, &whole, all);
    if (all->count == 1)
        return whole;
    whole.id = whole.defect ? whole.defect : whole.id;
    for (size_t i = 1; i < all->count; i++) {
        const struct leak *leak = all->items[i];
        if (leak->doubt && !whole.doubt)
            continue;
        whole.bytes_per_round += leak->bytes_per_round;
        whole.leak_share += leak->leak_share;
        whole.retained_size += leak->retained_size;
        whole.has_other_spaces |= leak->space != whole.space;
        measurements_add(folded, &whole, leak);
    }
    add_parts(folded, &whole, all);
    return whole;
}

// A suspect goes with a leak that fails, since the fix for that ends the doubt too.
static void gather(const leak_list *leaks, groups *all, struct map *group_by_key, size_t of_leaks)
{
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        uint32_t group = map_get(group_by_key, key_of(leak, VERDICT_FAILS));
        if (group >= of_leaks)
            group = map_get_or_set(group_by_key, key_of(leak, leak->verdict) + !!leak->doubt,
                                   (uint32_t)all->count);
        if (group >= all->count)
            vec_resize(all, group + 1);
        vec_push(&all->items[group], leak);
    }
}

struct leak_report leak_report_fold(const struct leak_report *report)
{
    struct leak_report folded = *report;
    folded.arena = (struct arena){0};
    folded.leaks = folded.suspects = (leak_list){0};

    groups all = {0};
    struct map group_by_key = {0};
    gather(&report->leaks, &all, &group_by_key, 0);
    size_t of_leaks = all.count;
    gather(&report->suspects, &all, &group_by_key, of_leaks);
    for (size_t i = 0; i < all.count; i++) {
        struct leak whole = sum_of(&folded, &all.items[i]);
        vec_push(i < of_leaks ? &folded.leaks : &folded.suspects, whole);
        vec_free(&all.items[i]);
    }
    map_free(&group_by_key);
    vec_free(&all);
    return folded;
}

void leak_folded_free(struct leak_report *folded)
{
    vec_free(&folded->leaks);
    vec_free(&folded->suspects);
    arena_free(&folded->arena);
}
