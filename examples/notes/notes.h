// What the module exports to app.js.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Where the page puts the text of a note.
char *note_input(void);

struct note *note_open(const char *text, size_t width);

// NULL past the last line.
const char *note_line(const struct note *note, size_t index);

void note_close(struct note *note, bool fixed);
