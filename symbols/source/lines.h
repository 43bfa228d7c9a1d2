// Source text by line and column, as JavaScript engines and source maps count them.
#pragma once

#include "base/arena.h"
#include "base/frame.h"
#include "base/vec.h"

// It borrows the text, which is under 4 GiB. Its owner calls lines_free.
struct lines {
    struct bytes text;
    VEC(uint32_t) starts;
};

// Both count from 0; the column is in UTF-16 units.
struct position {
    uint32_t line;
    uint32_t column;
};

struct lines lines_of(struct bytes text);

// A line, from 0, without its break; empty past the last.
struct bytes lines_text(const struct lines *lines, size_t line);

// The byte offset in the text, held within the line; the end of the text past the last line.
size_t lines_offset(const struct lines *lines, struct position position);
struct position lines_position(const struct lines *lines, size_t offset);

// The lines around a frame, in `arena`. NULL if the text has no such line.
const struct excerpt *lines_excerpt(const struct lines *lines, const struct frame *frame,
                                    struct arena *arena);

void lines_free(struct lines *lines);

// Line `number` of an excerpt; NULL data if it does not hold that line.
struct bytes excerpt_line(const struct excerpt *excerpt, uint32_t number);

// The size of the word that the caret of a frame with source points at.
size_t excerpt_word_size(const struct frame *frame);

// What stands in an excerpt where a long line was cut.
#define EXCERPT_CUT "…"
