// Text for people, in which nothing from a page can act as a terminal command.
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "base/compiler.h"

struct terminal {
    FILE *stream;
    bool colour;
};

enum style {
    STYLE_PLAIN,
    STYLE_STRONG,
    STYLE_FAINT,
    STYLE_BAD,
    STYLE_WARNING,
    STYLE_GOOD,
    STYLE_PLACE
};

// Colour only on a terminal, and not under NO_COLOR.
struct terminal terminal_of(FILE *stream);

// As fprintf. Line breaks and tabs pass; other control characters, text-direction overrides and
// invalid UTF-8 are shown as escapes.
void terminal_print(const struct terminal *terminal, enum style style, const char *format, ...)
    PRINTF_LIKE(3, 4);

// For text from a page, which must stay on its line: escapes line breaks too.
void terminal_quote(const struct terminal *terminal, enum style style, const char *text);
