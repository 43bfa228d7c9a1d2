// Colours and escapes terminal output.
#include "viz/terminal.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"

static const char *const STYLE_CODES[] = {
    [STYLE_STRONG] = "1",     [STYLE_FAINT] = "2",   [STYLE_BAD] = "1;31",
    [STYLE_WARNING] = "1;33", [STYLE_GOOD] = "1;32", [STYLE_PLACE] = "36",
};

struct terminal terminal_of(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *type = getenv("TERM");
    bool refused = (no_colour && *no_colour) || (type && string_equal(type, "dumb"));
    return (struct terminal){stream, !refused && isatty(fileno(stream))};
}

static bool is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7f && character <= 0x9f) ||
           (character >= 0x2028 && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

static void write_styled(const struct terminal *terminal, enum style style, struct bytes text,
                         bool keep_lines)
{
    struct buffer shown = {0};
    bool coloured = terminal->colour && style != STYLE_PLAIN;
    if (coloured)
        buffer_printf(&shown, "\x1b[%sm", STYLE_CODES[style]);
    for (struct cursor cursor = cursor_of(text); cursor_left(&cursor);) {
        uint32_t character = utf8_next(&cursor);
        if (!is_control(character) || (keep_lines && (character == '\n' || character == '\t')))
            utf8_append(&shown, character);
        else if (character == '\n')
            buffer_text(&shown, "\\n");
        else
            buffer_printf(&shown, character < 0x100 ? "\\x%02x" : "\\u%04x", character);
    }
    if (coloured)
        buffer_text(&shown, "\x1b[0m");
    fputs(buffer_string(&shown), terminal->stream);
    buffer_free(&shown);
}

void terminal_print(const struct terminal *terminal, enum style style, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    write_styled(terminal, style, buffer_bytes(&text), true);
    buffer_free(&text);
}

void terminal_quote(const struct terminal *terminal, enum style style, const char *text)
{
    write_styled(terminal, style, bytes_of(text), false);
}
