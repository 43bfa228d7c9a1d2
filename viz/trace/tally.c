// Counts notes by name, and sorts the counts.
#include "viz/trace/tally.h"

static int compare_counts(const void *left, const void *right)
{
    const struct named_count *a = left;
    const struct named_count *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

void tally_add(struct tallying *tallying, uint64_t key, uint32_t name, uint64_t count)
{
    name_tally *tally = &tallying->tally;
    uint32_t at = map_get_or_set(&tallying->by_key, key, (uint32_t)tally->count);
    if (at >= tally->count)
        vec_push(tally, (struct named_count){name, at, count});
    else
        tally->items[at].count += count;
}

name_tally tally_end(struct tallying *tallying)
{
    map_free(&tallying->by_key);
    vec_sort(&tallying->tally, compare_counts);
    return tallying->tally;
}

name_tally tally_names(const struct graph *graph, const uint32_t *events, size_t event_count,
                       enum note_kind kind)
{
    struct tallying tallying = {0};
    for (size_t i = 0; i < event_count; i++) {
        struct notes notes = graph_notes(graph, events[i]);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            if (note->kind == kind)
                tally_add(&tallying, note->name, note->name, note->count);
        }
    }
    return tally_end(&tallying);
}
