// Follows a chain of names, dots and brackets from the caret, within its line.
#include "symbols/source/callee.h"

#include <ctype.h>

#include "base/cursor.h"
#include "symbols/source/lines.h"

static bool is_in_name(int byte)
{
    return byte >= 0x80 || byte == '_' || byte == '$' || byte == '#' || (byte > 0 && isalnum(byte));
}

// The rest of the frame's line.
static struct bytes from_caret(const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    if (!line.size || !frame->source->caret || frame->source->caret > line.size)
        return bytes_of("");
    size_t before = frame->source->caret - 1;
    return (struct bytes){line.data + before, line.size - before};
}

bool frame_is_at_await(const struct frame *frame)
{
    struct bytes rest = from_caret(frame);
    size_t size = strlen("await");
    return bytes_start_with(rest, "await") && (rest.size == size || !is_in_name(rest.data[size]));
}

static bool take_word(struct cursor *cursor, const char *word)
{
    bool is_there = bytes_start_with((struct bytes){cursor->at, cursor_left(cursor)}, word);
    cursor->at += is_there ? strlen(word) : 0;
    return is_there;
}

static void skip_arguments(struct cursor *cursor)
{
    for (size_t depth = 1; depth && cursor_left(cursor);) {
        uint8_t byte = cursor_byte(cursor);
        depth += byte == '(';
        depth -= byte == ')';
    }
}

// The caret of a method call is on the method, or on its bracket if the name is a keyword.
static const uint8_t *start_of_callee(const uint8_t *line, const uint8_t *caret, bool is_awaited)
{
    for (size_t at = (size_t)(caret - line); is_awaited && at-- > 0;) {
        if (bytes_start_with((struct bytes){line + at, (size_t)(caret - line) - at}, "await "))
            return line + at;
    }
    const uint8_t *start = caret;
    while (start > line && (start[-1] == '.' || is_in_name(start[-1])))
        start--;
    while (start < caret && *start == '.')
        start++;
    return start;
}

void append_callee(struct buffer *text, const struct frame *frame, bool is_awaited)
{
    struct bytes rest = from_caret(frame);
    if (!rest.size)
        return;
    struct cursor cursor = cursor_of(rest);
    cursor.at = start_of_callee(excerpt_line(frame->source, frame->line).data, rest.data,
                                is_awaited && !frame_is_at_await(frame));
    bool awaits = take_word(&cursor, "await ");
    bool constructs = take_word(&cursor, "new ");
    if (!is_in_name(cursor_peek(&cursor)) || (!awaits && frame_is_at_await(frame)))
        return;
    buffer_text(text, constructs ? "new " : "");
    for (bool goes_on = true; goes_on;) {
        while (cursor_left(&cursor) && is_in_name(*cursor.at))
            buffer_byte(text, cursor_byte(&cursor));
        bool calls = take_word(&cursor, "(");
        if (calls) {
            skip_arguments(&cursor);
            buffer_text(text, "()");
        }
        // An `await` is for the end of a chain of calls; any other frame is in the first.
        goes_on = (awaits || !calls) && (take_word(&cursor, ".") || take_word(&cursor, "?."));
        buffer_text(text, goes_on ? "." : "");
    }
}

struct bytes passed_function(const struct frame *frame)
{
    struct cursor cursor = cursor_of(from_caret(frame));
    while (is_in_name(cursor_peek(&cursor)))
        cursor_byte(&cursor);
    bool is_in_call = take_word(&cursor, "(");
    while (is_in_call && cursor_left(&cursor) && !take_word(&cursor, "function "))
        is_in_call = !strchr("(){}", cursor_byte(&cursor));
    const uint8_t *name = cursor.at;
    while (is_in_call && is_in_name(cursor_peek(&cursor)))
        cursor_byte(&cursor);
    return (struct bytes){name, cursor_peek(&cursor) == '(' ? (size_t)(cursor.at - name) : 0};
}
