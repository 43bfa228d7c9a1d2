// The text of a drawing, in the markup of Graphviz's HTML-like labels.
#pragma once

#include "base/buffer.h"
#include "causal/fold.h"

#define FAINT_COLOUR "#5a6473"
#define BAD_COLOUR "#bd2233"
#define WASM_COLOUR "#6b3fd1"
#define ACCENT_COLOUR "#1a5fd0"
#define GOOD_COLOUR "#17743b"
#define WARNING_COLOUR "#855a00"

// Each appends to `label`.
void label_node(struct buffer *label, const struct graph *graph, const struct fold_node *node);
void label_edge(struct buffer *label, const struct graph *graph, const struct fold_edge *edge);
void label_legend(struct buffer *label, const struct graph *graph, const struct fold *fold);

// Appends text from a page, so that it stays text.
void label_text(struct buffer *label, const char *text);
