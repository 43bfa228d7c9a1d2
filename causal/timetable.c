// A sorted vector and a binary search.
#include "causal/timetable.h"

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    if (a->time_us != b->time_us)
        return a->time_us < b->time_us ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void timetable_sort(timetable *table)
{
    vec_sort(table, compare_entries);
}

size_t timetable_seek(const timetable *table, uint64_t key, uint64_t time_us)
{
    struct entry wanted = {key, time_us, 0};
    size_t low = 0;
    for (size_t high = table->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_entries(&table->items[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct entry *timetable_at(const timetable *table, uint64_t key, size_t position)
{
    return position < table->count && table->items[position].key == key ? &table->items[position]
                                                                        : NULL;
}

uint32_t timetable_latest(const timetable *table, uint64_t key, uint64_t time_us)
{
    const struct entry *entry =
        timetable_at(table, key, timetable_seek(table, key, time_us + 1) - 1);
    return entry ? entry->index : NO_INDEX;
}
