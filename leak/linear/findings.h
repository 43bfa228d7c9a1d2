// Turns the history of the pools into entries of a leak report.
#pragma once

#include "leak/linear/history.h"
#include "leak/report.h"
#include "trace/trace.h"

// Adds a leak for each defect. Their stacks are copies of the trace's.
void linear_add_leaks(const struct linear_history *history, const struct trace *trace,
                      struct leak_report *report);

// Adds the linear memories, and a warning for whatever could not be seen in one.
void linear_add_heaps(const struct linear_history *history, struct leak_report *report);

// Adds a warning that lasts as long as the report, unless it is there already.
void linear_warn(struct leak_report *report, const char *text);
