// A label is a table with a row for each line.
#include "viz/trace/dot_markup.h"

#include <stdlib.h>

#include "viz/html/html.h"

// Graphviz replaces \N, \G and their kin even in HTML-like labels, so backslashes are doubled.
static void add_text(struct buffer *label, const char *text)
{
    char *markup = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&markup, &size);
    if (!stream)
        memory_exhausted(strlen(text));
    html_text(stream, bytes_of(text));
    fclose(stream);
    for (size_t i = 0; i < size; i++) {
        if (markup[i] == '\\')
            buffer_byte(label, '\\');
        buffer_byte(label, markup[i] == '\n' || markup[i] == '\t' ? ' ' : (uint8_t)markup[i]);
    }
    free(markup);
}

unsigned markup_width_of(const char *text)
{
    unsigned width = 0;
    for (; *text; text++) {
        uint8_t byte = (uint8_t)*text;
        if (byte >= 0x80)
            width += byte >= 0xc0 ? 90 : 0;
        else if (strchr(" .,:;'()/-fijlrt", byte))
            width += 35;
        else
            width += (byte >= 'A' && byte <= 'Z') || strchr("mw@", byte) ? 80 : 62;
    }
    return width;
}

static void add_row(struct markup *markup, const char *colour, const char *text, bool is_title)
{
    if (!*text)
        return;
    if (!markup->text.size)
        buffer_text(&markup->text, "<table border=\"0\" cellspacing=\"0\" cellpadding=\"1\">");
    unsigned size = is_title ? 11 : 10;
    buffer_printf(&markup->text, "<tr><td align=\"left\"><font point-size=\"%u\" color=\"%s\">%s",
                  size, colour, is_title ? "<b>" : "");
    add_text(&markup->text, text);
    buffer_printf(&markup->text, "%s</font></td></tr>", is_title ? "</b>" : "");

    // Bold is about as wide as the next size.
    markup->width = MAX_OF(markup->width, markup_width_of(text) * (size + is_title) / 100);
}

void markup_line(struct markup *markup, const char *colour, const char *text)
{
    add_row(markup, colour, text, false);
}

void markup_title(struct markup *markup, const char *colour, const char *text)
{
    add_row(markup, colour, text, true);
}

const char *markup_end(struct markup *markup)
{
    buffer_text(&markup->text, markup->text.size ? "</table>" : " ");
    return buffer_string(&markup->text);
}

void markup_free(struct markup *markup)
{
    buffer_free(&markup->text);
    *markup = (struct markup){0};
}
