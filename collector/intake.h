// Takes batches of records from agents, by whichever way they came, and writes them to the trace in
// order, checked and without credentials.
//
// A batch is a context's key, a sequence number from 0, then whole records.
#pragma once

#include "base/map.h"
#include "base/vec.h"
#include "trace/writer.h"

// Sees every record from an agent, as it goes to the trace. It must not wait.
typedef void record_observer(void *data, uint64_t key, struct record *record);

struct intake_observer {
    record_observer *observe;
    void *data;
};

struct early_batch {
    uint64_t number;
    struct buffer records;
};

struct intake_stream {
    uint64_t batches; // written so far
    VEC(struct early_batch) early;
    size_t early_size;
    bool broken; // a batch was lost or malformed, so later ones cannot be understood
};

// Zeroed, with `writer` set, it is ready. Its owner calls intake_free, and frees the writer.
struct intake {
    struct trace_writer *writer;
    VEC(struct intake_stream) streams;
    struct map stream_by_key;
    VEC(struct intake_observer) observers;
    struct buffer scrubbed;
    double flushed_at;
};

// Gives the batch's key, or 0 if it has none.
uint64_t intake_add(struct intake *intake, struct bytes batch);

// Whether the first `batches` batches of a context are written, or never will be.
bool intake_has(const struct intake *intake, uint64_t key, uint64_t batches);

// Adds whole records to the collector's own context.
void intake_add_own(struct intake *intake, struct bytes records);

// To be called often: flushes the file a few times a second.
bool intake_tick(struct intake *intake, double now, struct error *error) MUST_CHECK;

// Notes the batches that never came, and ends the trace.
bool intake_finish(struct intake *intake, const char *reason, struct error *error) MUST_CHECK;

void intake_free(struct intake *intake);
