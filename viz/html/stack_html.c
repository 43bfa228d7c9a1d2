// Writes frames as rows that open to show their source.
#include "viz/html/stack_html.h"

#include "symbols/place.h"
#include "symbols/source/lines.h"
#include "viz/html/html.h"

static void write_marked_line(FILE *stream, const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    size_t size = excerpt_word_size(frame);
    if (!size) {
        html_text(stream, line);
        return;
    }
    size_t start = frame->source->caret - 1;
    html_text(stream, (struct bytes){line.data, start});
    fputs("<mark>", stream);
    html_text(stream, (struct bytes){line.data + start, size});
    fputs("</mark>", stream);
    html_text(stream, (struct bytes){line.data + start + size, line.size - start - size});
}

void write_excerpt(FILE *stream, const struct frame *frame)
{
    if (!frame->source)
        return;
    fputs("<pre class=\"source\">", stream);
    struct bytes line;
    for (uint32_t number = frame->source->first_line;
         (line = excerpt_line(frame->source, number)).data; number++) {
        html_printf(stream, "<span data-line=\"%u\"", number);
        fputs(number == frame->line ? " class=\"here\">" : ">", stream);
        if (number == frame->line)
            write_marked_line(stream, frame);
        else
            html_text(stream, line);
        fputs("</span>", stream);
    }
    fputs("</pre>\n", stream);
}

static void write_frame(FILE *stream, const struct frame *frame, bool is_culprit)
{
    fputs(frame->source ? "<details><summary" : "<div", stream);
    html_printf(stream,
                " class=\"frame%s%s\"><code class=\"name\">%s</code> "
                "<code class=\"place\" title=\"%s\">%s</code> <code class=\"line\">",
                frame->library ? " library" : "", is_culprit ? " culprit" : "",
                frame_name(frame).text, frame->url, frame_place(frame).text);
    if (!frame->source) {
        fputs("</code></div>\n", stream);
        return;
    }
    write_marked_line(stream, frame);
    fputs("</code></summary>", stream);
    write_excerpt(stream, frame);
    fputs("</details>\n", stream);
}

void write_frames(FILE *stream, struct stack stack)
{
    const struct frame *culprit = stack_culprit(stack);
    fputs("<div class=\"frames\">\n", stream);
    for (size_t i = 0; i < stack.count;) {
        size_t folded = stack_fold(stack, i);
        if (folded)
            html_printf(stream, "<details class=\"fold\"><summary>%s</summary>\n",
                        fold_caption(&stack.frames[i], folded).text);
        for (size_t end = i + MAX_OF(folded, 1); i < end; i++)
            write_frame(stream, &stack.frames[i], &stack.frames[i] == culprit);
        fputs(folded ? "</details>\n" : "", stream);
    }
    fputs("</div>\n", stream);
}
