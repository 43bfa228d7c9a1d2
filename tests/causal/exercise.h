// Puts a graph that a fuzzer made through every analysis and every writer but Graphviz.
#pragma once

#include "causal/graph.h"

void exercise_graph(struct graph *graph);
