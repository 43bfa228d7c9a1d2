// The text of a drawing.
#pragma once

#include "causal/fold.h"
#include "viz/trace/authors.h"
#include "viz/trace/dot_markup.h"

// Each adds lines to `label`.
void label_node(struct markup *label, const struct authors *authors, const struct role *roles,
                const struct fold_node *node);
void label_edge(struct markup *label, const struct authors *authors, const struct edge *edge);
void label_legend(struct markup *label, const struct graph *graph, const struct fold *fold);
