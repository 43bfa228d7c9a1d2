// Looks things up by a key and a time. A zeroed timetable is empty; its owner calls vec_free.
#pragma once

#include <stdint.h>

#include "base/map.h"
#include "base/vec.h"

struct entry {
    uint64_t key;
    uint64_t time_us;
    uint32_t index;
};

// Push entries, sort, then search.
typedef VEC(struct entry) timetable;

void timetable_sort(timetable *table);

// The position of the first entry with `key` and no earlier time, or of where that would be.
size_t timetable_seek(const timetable *table, uint64_t key, uint64_t time_us);

// The `index` of the latest entry with `key` up to `time_us`, or NO_INDEX.
uint32_t timetable_latest(const timetable *table, uint64_t key, uint64_t time_us);

// NULL unless there is an entry with `key` at `position`, which may be out of range.
const struct entry *timetable_at(const timetable *table, uint64_t key, size_t position);
