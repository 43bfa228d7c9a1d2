// Lines of text as one of Graphviz's HTML-like labels, in which text from a page stays text.
#pragma once

#include "base/buffer.h"

#define PLAIN_COLOUR "#1b2029"
#define FAINT_COLOUR "#5a6473"
#define BAD_COLOUR "#bd2233"
#define WASM_COLOUR "#6b3fd1"
#define ACCENT_COLOUR "#1a5fd0"
#define GOOD_COLOUR "#17743b"
#define WARNING_COLOUR "#855a00"

// A zeroed one is empty, and markup_free makes it so again.
struct markup {
    struct buffer text;
    unsigned width; // in points, roughly
};

// Each adds a line, unless `text` is empty.
void markup_line(struct markup *markup, const char *colour, const char *text);
void markup_title(struct markup *markup, const char *colour, const char *text);

// The whole label, valid until markup_free.
const char *markup_end(struct markup *markup);
void markup_free(struct markup *markup);

// In DejaVu Sans, the widest font that stands in for ours, in hundredths of the font's size.
unsigned markup_width_of(const char *text);
