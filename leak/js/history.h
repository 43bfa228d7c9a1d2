// What a run wrote down of its JavaScript heaps, and the leaks that follow from it.
//
// A zeroed history is empty. Its owner calls js_history_free.
#pragma once

#include "leak/js/attribution.h"
#include "leak/js/path_notes.h"
#include "leak/judge.h"

struct root_series {
    uint32_t root;
    struct series series;
};

struct js_history {
    VEC(struct leak_heap) heaps;
    VEC(struct leak) roots; // each as the leak that it would be, without sizes
    VEC(struct root_series) series;
    path_note_list notes;
    struct attribution attribution;
};

// Takes a record of the collector's, and keeps its texts in `arena`. It passes over other types,
// and over what is malformed.
void js_history_add(struct js_history *history, struct record *record, struct arena *arena);

// Tells the frames of a module whose garbage could not be collected.
struct garbage_test {
    bool (*holds)(const void *data, const struct frame *frame);
    const void *data;
};

// Adds the heaps, and their leaks and suspects, with stacks that lack symbols and causes. The
// history's arena must be the report's.
void js_add_leaks(struct js_history *history, const struct trace *trace,
                  const struct schedule *schedule, struct garbage_test is_garbage,
                  struct leak_report *report);

void js_history_free(struct js_history *history);
