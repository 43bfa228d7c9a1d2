// The logs of the instances that a trace recorded, as they were written.
//
// A zeroed set is empty. Read the trace with its visitor, and then call recordings_sort. Its owner
// calls recordings_free.
#pragma once

#include "trace/trace.h"

// The page set a mark. All that was logged before it is in earlier pieces.
struct log_mark {
    uint32_t context;
    uint64_t event;
    uint64_t name; // a string of the context
};

struct log_piece {
    size_t marks_before;
    size_t offset;
};

struct recording {
    uint32_t context;
    uint32_t number;    // in its context
    uint64_t module;    // in its context
    uint64_t time_us;   // when it was made
    uint64_t last_call; // orders the instances of one context by the host's latest call to each
    struct buffer log;
    VEC(struct log_piece) pieces;
    char *stop_reason; // why it cannot be replayed, or NULL
};

// Users count them from 0.
struct recordings {
    VEC(struct recording) instances;
    VEC(struct log_mark) marks;
    struct map by_id;       // context and instance number, to an index
    struct map per_context; // how many instances each has
    bool replayable;        // the trace was recorded with --replayable
};

struct record_visitor recordings_visitor(struct recordings *recordings);

// Puts the instances in the order in which they were made. That in which the records of different
// contexts arrive varies from run to run.
void recordings_sort(struct recordings *recordings, const struct trace *trace);

// The name of an instance's module.
const char *recording_name(const struct recording *recording, const struct trace *trace);

// How much of the log came before recordings->marks.items[mark].
size_t recording_size_at_mark(const struct recording *recording, size_t mark);

// Fails, saying what to do, unless there is an instance to replay.
bool recordings_check(const struct recordings *recordings, struct error *error) MUST_CHECK;

void recordings_free(struct recordings *recordings);
