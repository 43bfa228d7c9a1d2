// Turns the history of the pools into entries of a leak report.
#pragma once

#include "leak/linear/history.h"
#include "leak/report.h"
#include "trace/trace.h"

// Adds a leak or a suspect for each defect. Their stacks are copies of the trace's.
void linear_add_leaks(const struct linear_history *history, const struct trace *trace,
                      const struct schedule *schedule, struct leak_report *report);

// Adds the linear memories, and a warning for whatever could not be seen in one.
void linear_add_heaps(const struct linear_history *history, struct leak_report *report);

// Such as "blocks in app.wasm". The caller frees it.
char *pool_description(const struct pool *pool);
