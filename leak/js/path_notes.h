// What a run writes down about a path, so that a report can say it in the programmer's words.
#pragma once

#include "base/buffer.h"
#include "base/vec.h"
#include "symbols/mentions.h"
#include "trace/records.h"

typedef VEC(struct mention) mention_list;

// It borrows all that it points to.
struct path_note {
    const char *raw;          // the path as the root's record has it
    const char *path;         // the same, or one that goes on to what grows there
    const char *title;        // to go with that; "" if the root's own stands
    struct mention *mentions; // in `path`
    size_t mention_count;
};

typedef VEC(struct path_note) path_note_list;

// The note on a path that was written with these mentions, in `arena`. It frees both.
struct path_note path_note_take(struct buffer *text, mention_list *mentions, struct arena *arena);

// Writes nothing of a note that says no more than the path.
void path_note_write(const struct path_note *note, struct buffer *records);

// What it gives is in `arena`. It leaves out mentions that are not in the path.
struct path_note path_note_read(struct path_note_record record, struct arena *arena);
