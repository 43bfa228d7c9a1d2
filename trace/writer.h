// Writes a trace as it is recorded, in whole frames, so that any prefix of the file is readable.
#pragma once

#include "base/file.h"
#include "trace/format.h"
#include "trace/records.h"

struct trace_writer;

// The file has a temporary name until trace_writer_publish or trace_writer_finish, so a recording
// that fails to start leaves an older trace in place. The caller calls trace_writer_free.
struct trace_writer *trace_writer_open(const char *path, enum output_access access,
                                       struct error *error) MUST_CHECK;

// Queues whole records of the context `key`. A write that fails shows in the next flush.
void trace_writer_add(struct trace_writer *writer, uint64_t key, struct bytes records);

// Queues a `warning` record from the collector.
void trace_writer_warn(struct trace_writer *writer, const char *text);

// Hands all that is queued to the operating system.
bool trace_writer_flush(struct trace_writer *writer, struct error *error) MUST_CHECK;

// Flushes, and gives the file its name. Writing goes on.
bool trace_writer_publish(struct trace_writer *writer, struct error *error) MUST_CHECK;

// Ends the trace with a `finish` record. Records added later are dropped; nothing else may follow.
bool trace_writer_finish(struct trace_writer *writer, const char *reason, struct error *error)
    MUST_CHECK;

// Of the file so far.
uint64_t trace_writer_size(const struct trace_writer *writer);

// Deletes the file if it was never published. Takes NULL.
void trace_writer_free(struct trace_writer *writer);
