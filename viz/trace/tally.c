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

name_tally tally_names(const struct graph *graph, const uint32_t *events, size_t event_count,
                       enum note_kind kind)
{
    name_tally tally = {0};
    struct map by_name = {0};
    for (size_t i = 0; i < event_count; i++) {
        struct notes notes = graph_notes(graph, events[i]);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            if (note->kind != kind)
                continue;
            uint32_t at = map_get_or_set(&by_name, note->name, (uint32_t)tally.count);
            if (at >= tally.count)
                vec_push(&tally, (struct named_count){note->name, at, note->count});
            else
                tally.items[at].count += note->count;
        }
    }
    map_free(&by_name);
    vec_sort(&tally, compare_counts);
    return tally;
}
