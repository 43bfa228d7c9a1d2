// Reads a trace file into a `struct trace`, showing the visitor each record on the way.
//
// A file that was cut off or damaged is read to its last whole frame, with a warning in the trace.
// The caller calls trace_free, after failure too.
#pragma once

#include <stdio.h>

#include "trace/trace.h"

// "-" is standard input.
bool trace_read(struct trace *trace, const char *path, struct record_visitor visitor,
                struct error *error) MUST_CHECK;

// `name` is for messages.
bool trace_read_stream(struct trace *trace, FILE *stream, const char *name,
                       struct record_visitor visitor, struct error *error) MUST_CHECK;

// Whether it is a regular file that begins as a trace does.
bool is_trace_file(const char *path);
