// Prints source lines and stacks.
#include "viz/stack_text.h"

#include <ctype.h>

#include "base/text.h"
#include "symbols/place.h"
#include "symbols/source/lines.h"

enum { MAX_NAME_COLUMN = 36, MAX_SHOWN_LINES = 12 };

// Columns in a terminal, near enough for a caret: combining marks take none, CJK and emoji two.
static int width_of(struct bytes text)
{
    int width = 0;
    for (struct cursor cursor = cursor_of(text); cursor_left(&cursor);) {
        uint32_t character = utf8_next(&cursor);
        if (character < 0x20 || (character >= 0x7f && character <= 0x9f))
            width += (int)strlen("\\x00");
        else if ((character >= 0x2e80 && character <= 0xd7a3) || character >= 0x1f300)
            width += 2;
        else
            width += character < 0x300 || character > 0x36f;
    }
    return width;
}

void print_source(const struct terminal *terminal, const struct frame *frame, const char *margin)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    size_t indent = 0;
    while (indent < line.size && isblank(line.data[indent]))
        indent++;
    if (indent == line.size)
        return;
    struct buffer shown = {0};
    for (size_t at = indent; at < line.size; at++)
        buffer_byte(&shown, line.data[at] == '\t' ? ' ' : line.data[at]);

    int digits = snprintf(NULL, 0, "%u", frame->line);
    terminal_print(terminal, STYLE_FAINT, "%s%u | ", margin, frame->line);
    terminal_quote(terminal, STYLE_PLAIN, buffer_string(&shown));
    putc('\n', terminal->stream);

    size_t word_size = excerpt_word_size(frame);
    if (word_size && frame->source->caret > indent) {
        size_t before = frame->source->caret - 1 - indent;
        terminal_print(terminal, STYLE_FAINT, "%s%*s | %*s", margin, digits, "",
                       width_of((struct bytes){shown.data, before}), "");
        int width = width_of((struct bytes){shown.data + before, word_size});
        shown.size = 0;
        while (width-- > 0)
            buffer_byte(&shown, '^');
        terminal_quote(terminal, STYLE_BAD, buffer_string(&shown));
        putc('\n', terminal->stream);
    }
    buffer_free(&shown);
}

static int name_column(struct stack stack, bool all_frames)
{
    int column = 0;
    for (size_t i = 0; i < stack.count;) {
        size_t folded = all_frames ? 0 : stack_fold(stack, i);
        int width = width_of(bytes_of(frame_name(&stack.frames[i]).text));
        if (!folded && width <= MAX_NAME_COLUMN)
            column = MAX_OF(column, width);
        i += MAX_OF(folded, 1);
    }
    return column;
}

static void print_frame(const struct terminal *terminal, const struct frame *frame, int column)
{
    struct caption name = frame_name(frame);
    int padding = column - width_of(bytes_of(name.text));
    terminal_quote(terminal, frame->library ? STYLE_FAINT : STYLE_PLAIN, name.text);
    fprintf(terminal->stream, "%*s", MAX_OF(padding, 0) + 2, "");
    terminal_quote(terminal, frame->library ? STYLE_FAINT : STYLE_PLACE, frame_place(frame).text);
}

void print_stack(const struct terminal *terminal, struct stack stack, const char *margin,
                 bool all_frames)
{
    int column = name_column(stack, all_frames);
    for (size_t i = 0, lines = 0; i < stack.count; lines++) {
        size_t folded = all_frames ? 0 : stack_fold(stack, i);
        terminal_print(terminal, STYLE_FAINT, "%s", margin);
        if (!all_frames && lines == MAX_SHOWN_LINES && stack.count - i > 1) {
            terminal_print(terminal, STYLE_FAINT, "… %zu more frames\n", stack.count - i);
            return;
        }
        if (folded) {
            terminal_print(terminal, STYLE_FAINT, "… ");
            terminal_quote(terminal, STYLE_FAINT, fold_caption(&stack.frames[i], folded).text);
        } else {
            print_frame(terminal, &stack.frames[i], column);
        }
        putc('\n', terminal->stream);
        i += MAX_OF(folded, 1);
    }
}
