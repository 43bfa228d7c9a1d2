// Says in a few lines what each node and edge stands for.
#include "viz/trace/dot_label.h"

#include "viz/html/html.h"
#include "viz/trace/tally.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

enum { LINE_WIDTH = 48, NAMES_SHOWN = 3, WARNINGS_SHOWN = 4 };

// Graphviz replaces \N, \G and their kin even in HTML-like labels, so backslashes are doubled.
void label_text(struct buffer *label, const char *text)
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

static void add_line(struct buffer *label, const char *colour, const char *text, size_t width)
{
    buffer_printf(label, "<tr><td align=\"left\"><font point-size=\"10\" color=\"%s\">", colour);
    label_text(label, cut_caption(*text ? text : " ", width).text);
    buffer_text(label, "</font></td></tr>");
}

static void open_table(struct buffer *label)
{
    buffer_text(label, "<table border=\"0\" cellspacing=\"0\" cellpadding=\"1\">");
}

static void add_notes(struct buffer *label, const struct graph *graph, const struct fold_node *node,
                      enum note_kind kind, const char *word, const char *colour)
{
    name_tally list = tally_names(graph, node->events.items, node->events.count, kind);
    for (size_t i = 0; i < MIN_OF(list.count, NAMES_SHOWN); i++) {
        struct caption line = format_caption(
            "%s %s", word, cut_caption(graph_text(graph, list.items[i].name), LINE_WIDTH).text);
        if (list.items[i].count > 1)
            line = format_caption("%s ×%s", line.text, in_count(list.items[i].count, "").text);
        if (i + 1 == NAMES_SHOWN && list.count > NAMES_SHOWN)
            line = format_caption("%s, and %zu more", line.text, list.count - NAMES_SHOWN);
        add_line(label, colour, line.text, sizeof line.text);
    }
    vec_free(&list);
}

static void add_title(struct buffer *label, const struct graph *graph, const struct fold_node *node)
{
    uint32_t first = node->events.items[0];
    struct caption title = cut_caption(event_caption(graph, first).text, LINE_WIDTH);
    buffer_text(label, "<tr><td align=\"left\"><b>");
    label_text(label, *title.text ? title.text : "event");
    if (!node->has_one_label)
        buffer_text(label, " and others");
    if (node->events.count > 1)
        buffer_printf(label, " ×%s", in_count(node->events.count, "").text);
    buffer_text(label, "</b></td></tr>");
}

void label_node(struct buffer *label, const struct graph *graph, const struct fold_node *node)
{
    struct buffer facts = {0};
    buffer_printf(&facts, "#%u", node->events.items[0]);
    if (node->events.count > 1)
        buffer_printf(&facts, "%s#%u", node->events.count > 2 ? " … " : ", ",
                      vec_last(&node->events));
    if (node->cost.time_us)
        buffer_printf(&facts, " · %s", in_time((double)node->cost.time_us).text);
    if (node->cost.bytes)
        buffer_printf(&facts, " · loads %s", in_bytes((double)node->cost.bytes).text);

    open_table(label);
    add_title(label, graph, node);
    add_line(label, FAINT_COLOUR, buffer_string(&facts), 2 * LINE_WIDTH);
    if (node->has_unknown)
        add_line(label, WARNING_COLOUR, "cause unknown", LINE_WIDTH);
    add_notes(label, graph, node, NOTE_EXPORT, "wasm", WASM_COLOUR);
    add_notes(label, graph, node, NOTE_MARK, "mark", ACCENT_COLOUR);
    add_notes(label, graph, node, NOTE_ERROR, "error", BAD_COLOUR);
    buffer_text(label, "</table>");
    buffer_free(&facts);
}

void label_edge(struct buffer *label, const struct graph *graph, const struct fold_edge *edge)
{
    const struct action *action = graph_action(graph, edge->sample->from, edge->sample->action);
    const struct frame *frame =
        stack_culprit(graph_stack(graph, edge->sample->from, action->stack));
    buffer_text(label, "&nbsp;"); // or it touches an edge that runs down beside it
    label_text(label, cut_caption(graph_text(graph, action->name), LINE_WIDTH).text);
    if (edge->count > 1)
        buffer_printf(label, " ×%s", in_count(edge->count, "").text);
    buffer_text(label, "&nbsp;");
    if (frame) {
        struct frame line = *frame;
        line.column = 0;
        struct caption place = frame_place(&line);
        const char *slash = strrchr(place.text, '/');
        buffer_text(label, "<br/>&nbsp;");
        label_text(label, cut_caption(slash ? slash + 1 : place.text, LINE_WIDTH).text);
    }
}

void label_legend(struct buffer *label, const struct graph *graph, const struct fold *fold)
{
    enum { WIDTH = 140 };
    open_table(label);
    add_line(label, FAINT_COLOUR, "", WIDTH);
    add_line(label, FAINT_COLOUR,
             format_caption("%s. Green: a root cause. ×N: events that look alike, folded.",
                            rooted_caption(graph).text)
                 .text,
             WIDTH);
    add_line(label, FAINT_COLOUR,
             "Solid arrow: made it happen. Dashed: asked to be told. Blue: one of several that it "
             "waited for.",
             WIDTH);
    if (fold->left_out || fold->edges_left_out) {
        add_line(label, WARNING_COLOUR,
                 format_caption("No room for %s and %s: narrow the picture with --around EVENT.",
                                in_count(fold->left_out, "event").text,
                                in_count(fold->edges_left_out, "edge").text)
                     .text,
                 WIDTH);
    }
    const struct names *warnings = &graph->trace.warnings;
    for (uint32_t i = 0; i < MIN_OF(warnings->texts.count, WARNINGS_SHOWN); i++)
        add_line(label, WARNING_COLOUR, format_caption("Warning: %s", names_text(warnings, i)).text,
                 WIDTH);
    if (warnings->texts.count > WARNINGS_SHOWN)
        add_line(label, WARNING_COLOUR,
                 in_count(warnings->texts.count - WARNINGS_SHOWN, "more warning").text, WIDTH);
    buffer_text(label, "</table>");
}
