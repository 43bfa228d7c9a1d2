// Indexes the lines of a text, and cuts excerpts from it.
#include "symbols/source/lines.h"

#include <ctype.h>

#include "base/text.h"

enum { CONTEXT_LINES = 3, MAX_WIDTH = 200, CUT_WIDTH = 100, CUT_LEAD = 40 };

// The size of the line break that ends just before `end`, or 0.
static size_t break_before(struct bytes text, size_t end)
{
    const uint8_t *at = text.data + end;
    if (end >= 1 && at[-1] == '\n')
        return end >= 2 && at[-2] == '\r' ? 2 : 1;
    if (end >= 1 && at[-1] == '\r')
        return end == text.size || at[0] != '\n';
    return end >= 3 && at[-3] == 0xe2 && at[-2] == 0x80 && (at[-1] | 1) == 0xa9 ? 3 : 0;
}

struct lines lines_of(struct bytes text)
{
    if (bytes_start_with(text, "\xef\xbb\xbf"))
        text = (struct bytes){text.data + 3, text.size - 3};
    struct lines lines = {text};
    for (size_t at = 0; at < text.size; at++)
        if (at == 0 || break_before(text, at))
            vec_push(&lines.starts, (uint32_t)at);
    return lines;
}

static struct bytes line_text(const struct lines *lines, size_t line)
{
    size_t start = lines->starts.items[line];
    size_t end = line + 1 < lines->starts.count ? lines->starts.items[line + 1] : lines->text.size;
    return (struct bytes){lines->text.data + start, end - break_before(lines->text, end) - start};
}

struct bytes lines_text(const struct lines *lines, size_t line)
{
    return line < lines->starts.count ? line_text(lines, line) : bytes_of("");
}

static uint32_t take_units(struct cursor *cursor)
{
    if (LIKELY(*cursor->at < 0x80)) {
        cursor->at++;
        return 1;
    }
    return utf8_next(cursor) > 0xffff ? 2 : 1;
}

size_t lines_offset(const struct lines *lines, struct position position)
{
    if (position.line >= lines->starts.count)
        return lines->text.size;
    struct cursor cursor = cursor_of(line_text(lines, position.line));
    for (uint32_t column = 0; column < position.column && cursor_left(&cursor);)
        column += take_units(&cursor);
    return lines->starts.items[position.line] + cursor_offset(&cursor);
}

struct position lines_position(const struct lines *lines, size_t offset)
{
    struct position position = {0};
    if (!lines->starts.count)
        return position;
    while (position.line + 1 < lines->starts.count &&
           lines->starts.items[position.line + 1] <= offset)
        position.line++;
    size_t start = lines->starts.items[position.line];
    struct cursor cursor = cursor_of((struct bytes){lines->text.data + start, offset - start});
    while (cursor_left(&cursor))
        position.column += take_units(&cursor);
    return position;
}

static size_t character_start(struct bytes line, size_t at)
{
    for (int back = 0; back < 3 && at > 0 && at < line.size; back++)
        at -= (line.data[at] & 0xc0) == 0x80;
    return MIN_OF(at, line.size);
}

// Appends a line, or the part of a long one around `focus`. Gives where `focus` went.
static size_t append_line(struct buffer *text, struct bytes line, size_t focus)
{
    size_t start = 0;
    size_t end = line.size;
    if (line.size > MAX_WIDTH) {
        start = character_start(line, focus > CUT_LEAD ? focus - CUT_LEAD : 0);
        end = character_start(line, start + CUT_WIDTH);
    }
    const char *lead = start ? EXCERPT_CUT : "";
    buffer_text(text, lead);
    for (size_t at = start; at < end; at++)
        buffer_byte(text, line.data[at] ? line.data[at] : ' ');
    buffer_text(text, end < line.size ? EXCERPT_CUT : "");
    return strlen(lead) + focus - start;
}

const struct excerpt *lines_excerpt(const struct lines *lines, const struct frame *frame,
                                    struct arena *arena)
{
    if (!lines->text.data || frame->line == 0 || frame->line > lines->starts.count)
        return NULL;
    struct position position = {frame->line - 1, frame->column ? frame->column - 1 : 0};
    size_t focus = lines_offset(lines, position) - lines->starts.items[position.line];

    // The neighbours of a line of minified code tell nothing.
    size_t reach = line_text(lines, position.line).size > MAX_WIDTH ? 0 : CONTEXT_LINES;
    size_t first = position.line - MIN_OF(position.line, reach);
    size_t last = MIN_OF(position.line + reach, lines->starts.count - 1);

    struct excerpt *excerpt = arena_new(arena, 1, sizeof *excerpt);
    struct buffer text = {0};
    for (size_t line = first; line <= last; line++) {
        bool chosen = line == position.line;
        buffer_text(&text, line > first ? "\n" : "");
        size_t moved = append_line(&text, line_text(lines, line), chosen ? focus : 0);
        if (chosen && frame->column)
            excerpt->caret = (uint32_t)moved + 1;
    }
    excerpt->text = arena_text(arena, buffer_bytes(&text));
    excerpt->first_line = (uint32_t)first + 1;
    buffer_free(&text);
    return excerpt;
}

void lines_free(struct lines *lines)
{
    vec_free(&lines->starts);
}

struct bytes excerpt_line(const struct excerpt *excerpt, uint32_t number)
{
    if (!excerpt || number < excerpt->first_line)
        return (struct bytes){0};
    const char *line = excerpt->text;
    for (uint32_t skipped = excerpt->first_line; skipped < number; skipped++) {
        line = strchr(line, '\n');
        if (!line)
            return (struct bytes){0};
        line++;
    }
    return (struct bytes){(const uint8_t *)line, strcspn(line, "\n")};
}

size_t excerpt_word_size(const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    if (frame->source->caret == 0 || frame->source->caret > line.size)
        return 0;
    size_t start = frame->source->caret - 1;
    bool constructs =
        bytes_start_with((struct bytes){line.data + start, line.size - start}, "new ");
    size_t end = start + (constructs ? strlen("new ") : 0);
    while (end < line.size && (isalnum(line.data[end]) || line.data[end] == '_' ||
                               line.data[end] == '$' || line.data[end] >= 0x80))
        end++;
    return MAX_OF(end - start, 1);
}
