// What a trace cost, and what blocking would save, for a person and as JSON.
#pragma once

#include <stdio.h>

#include "causal/blocking.h"

struct blame_view {
    const struct graph *graph;
    const struct blame *blame;
    const struct filters *filters; // NULL if there are none, and then `blocking` is unused
    const struct blocking *blocking;
    bool unfolded; // show every row
};

void write_blame_text(FILE *stream, const struct blame_view *view);
void write_blame_json(FILE *stream, const struct blame_view *view);
