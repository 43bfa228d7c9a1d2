// Groups the leaks that the rules join, and gives each group its lead and its id.
#include "leak/defects.h"

#include "base/hash.h"
#include "base/map.h"
#include "base/text.h"
#include "leak/defect_rules.h"
#include "leak/identity.h"

// Each is compared with each. Those that rank lower are defects of their own.
enum { MOST_COMPARED = 512 };

// A forest, in which each defect is a tree.
struct grouping {
    VEC(struct defect_entry) entries;
    VEC(uint32_t) parents;
};

static uint32_t root_of(const struct grouping *all, uint32_t at)
{
    while (all->parents.items[at] != at)
        at = all->parents.items[at];
    return at;
}

static void join(struct grouping *all, uint32_t a, uint32_t b)
{
    a = root_of(all, a);
    b = root_of(all, b);
    all->parents.items[MAX_OF(a, b)] = MIN_OF(a, b);
}

static void add_entries(struct grouping *all, leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++) {
        vec_push(&all->parents, (uint32_t)all->entries.count);
        vec_push(&all->entries, defect_entry_of(&leaks->items[i]));
    }
}

// Of the first `count` entries; NO_INDEX if it may serve none, or several.
static uint32_t only_defect_served(const struct grouping *all, uint32_t at, uint32_t count)
{
    uint32_t found = NO_INDEX;
    for (uint32_t other = 0; other < count; other++) {
        if (!may_serve(&all->entries.items[at], &all->entries.items[other]))
            continue;
        if (found != NO_INDEX && found != root_of(all, other))
            return NO_INDEX;
        found = root_of(all, other);
    }
    return found;
}

static void join_all(struct grouping *all)
{
    uint32_t count = (uint32_t)MIN_OF(all->entries.count, MOST_COMPARED);
    for (uint32_t a = 0; a < count; a++) {
        for (uint32_t b = 0; b < count; b++) {
            if (are_one_defect(&all->entries.items[a], &all->entries.items[b]))
                join(all, a, b);
        }
    }
    for (uint32_t a = 0; a < count; a++) {
        uint32_t served = only_defect_served(all, a, count);
        if (served != NO_INDEX)
            join(all, a, served);
    }
}

// Emscripten's addFunction makes a tiny instance for each slot, and JavaScript's heap shows the
// slot as the table's. All else is led by what ranks first, of the leaks that have a line of the
// app's.
static bool leads_rather(const struct defect_entry *entry, const struct defect_entry *lead)
{
    const struct leak *old = lead->leak;
    if (entry->leak->doubt && !old->doubt)
        return false;
    if (!lead->calls.count || !entry->calls.count)
        return entry->calls.count > 0;
    bool is_view = (old->space == SPACE_JS && old->title && string_equal(old->title, "Table")) ||
                   (old->space == SPACE_INSTANCE && old->bytes_per_round == 0);
    return (entry->leak->space == SPACE_TABLE && is_view) ||
           (entry->leak->space == SPACE_RESOURCE && old->space == SPACE_JS);
}

// It comes from the line alone, so that it does not depend on which of the leaks is the largest.
static const char *new_id(const struct leak *lead, struct map *uses, struct arena *arena)
{
    const struct frame *headline = leak_headline(lead);
    uint64_t hash = hash_bytes(bytes_of(headline ? headline->function : lead->id));
    if (headline)
        hash = hash_combine(hash_combine(hash, identity_of_file(headline)),
                            identity_of_line(headline));
    return identity_new_id(hash, uses, arena);
}

void defects_find(struct leak_report *report)
{
    struct grouping all = {0};
    add_entries(&all, &report->leaks);
    add_entries(&all, &report->suspects);
    join_all(&all);

    struct defect_entry *entries = all.entries.items;
    uint32_t *leads = memory_new(all.entries.count, sizeof *leads);
    for (uint32_t i = 0; i < all.entries.count; i++) {
        uint32_t root = root_of(&all, i);
        if (root == i || leads_rather(&entries[i], &entries[leads[root]]))
            leads[root] = i;
    }
    struct map uses = {0};
    for (uint32_t i = 0; i < all.entries.count; i++) {
        uint32_t root = root_of(&all, i);
        struct leak *leak = entries[i].leak;
        leak->leads_defect = leads[root] == i;
        leak->defect = root == i ? new_id(entries[leads[i]].leak, &uses, &report->arena)
                                 : entries[root].leak->defect;
    }
    for (size_t i = 0; i < all.entries.count; i++)
        vec_free(&entries[i].calls);
    map_free(&uses);
    free(leads);
    vec_free(&all.entries);
    vec_free(&all.parents);
}
