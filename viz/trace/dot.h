// A graph as a drawing, through Graphviz.
#pragma once

#include <stdio.h>

#include "causal/fold.h"

bool write_dot(FILE *stream, const struct graph *graph, struct fold_settings settings,
               struct error *error) MUST_CHECK;

// Refuses a drawing so large that its layout would take minutes.
bool write_svg(FILE *stream, const struct graph *graph, struct fold_settings settings,
               struct error *error) MUST_CHECK;
