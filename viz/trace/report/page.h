// A trace as one self-contained page.
#pragma once

#include <stdio.h>

#include "causal/blame.h"

// A browser would take minutes to open a page of more.
enum { MAX_REPORT_EVENTS = 1200000 };

void write_trace_report(FILE *stream, const struct graph *graph, const struct blame *blame);
