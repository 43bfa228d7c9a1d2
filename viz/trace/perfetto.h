// A graph in the Trace Event format, which Perfetto and chrome://tracing open.
#pragma once

#include <stdio.h>

#include "causal/graph.h"

// `shown` says for each event whether to write it; NULL for all.
void write_perfetto(FILE *stream, const struct graph *graph, const bool *shown);
