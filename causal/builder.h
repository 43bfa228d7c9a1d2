// A graph while its records arrive: each context apart, since ids mean nothing outside their own.
//
// Set `graph` and `others`, show the visitor all records of graph->trace, then call builder_finish.
// The caller calls builder_free, after failure too.
#pragma once

#include "causal/pending.h"

struct record_visitor builder_visitor(struct graph_builder *builder);
void builder_finish(struct graph_builder *builder);
void builder_free(struct graph_builder *builder);
