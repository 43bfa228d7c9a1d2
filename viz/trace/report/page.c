// Writes the parts of the page that stand still, and the frame for those that its script fills.
#include "viz/trace/report/page.h"

#include "causal/reach.h"
#include "viz/html/html.h"
#include "viz/trace/report/data.h"
#include "viz/trace/titles.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

extern const struct bytes trace_style_asset, trace_script_asset;

enum { ERRORS_SHOWN = 4, ROWS_SHOWN = 100, WARNINGS_OPEN = 2 };

static const char EXPLORER[] =
    "<section class=\"card\" id=\"timeline\" aria-label=\"Timeline\">\n"
    "<div class=\"bar\"><h2>Timeline</h2>\n"
    "<ul class=\"legend\"><li class=\"root\">root cause<li class=\"plain\">JavaScript"
    "<li class=\"wasm\">calls Wasm<li class=\"unknown\">cause unknown<li "
    "class=\"error\">error</ul>\n"
    "<label><input id=\"only-mine\" type=\"checkbox\" autocomplete=\"off\"> Only my code</label>\n"
    "<button id=\"zoom-out\" aria-label=\"Zoom out\">−</button>"
    "<button id=\"zoom-in\" aria-label=\"Zoom in\">+</button>"
    "<button id=\"zoom-chain\">Fit chain</button><button id=\"zoom-all\">Fit all</button></div>\n"
    "<div id=\"lanes\" tabindex=\"-1\"><div id=\"lanes-height\"><canvas tabindex=\"0\" "
    "role=\"application\" "
    "aria-label=\"Timeline\" aria-describedby=\"keys\"></canvas></div></div>\n"
    "<p id=\"keys\" class=\"faint\">Click an event. Drag to pan, <kbd>Ctrl</kbd> and wheel to "
    "zoom. "
    "<kbd>←</kbd> <kbd>→</kbd> <kbd>↑</kbd> <kbd>↓</kbd> move, <kbd>+</kbd> <kbd>−</kbd> "
    "<kbd>0</kbd> zoom, <kbd>c</kbd> goes to the cause, <kbd>m</kbd> hides libraries, <kbd>/</kbd> "
    "searches.</p>\n"
    "</section>\n"
    "<div class=\"panels\">\n<section class=\"card\" id=\"events\" aria-label=\"Events\">\n"
    "<div class=\"bar\"><input id=\"search\" type=\"search\" aria-label=\"Search events\" "
    "placeholder=\"Search labels, marks, Wasm calls, URLs, #id\">"
    "<span id=\"matches\" class=\"faint\" role=\"status\"></span></div>\n"
    "<div id=\"list\" tabindex=\"0\" role=\"listbox\" aria-label=\"Events\"><div "
    "id=\"rows\"></div></div>\n"
    "</section>\n<section class=\"card\" id=\"detail\" tabindex=\"0\" aria-label=\"The chosen "
    "event\">"
    "<noscript>The timeline and the events need JavaScript.</noscript></section>\n</div>\n";

static void write_figure(FILE *stream, const char *value, const char *name)
{
    html_printf(stream, "<li><b>%s</b> %s</li>\n", value, name);
}

static void write_header(FILE *stream, const struct graph *graph, struct cost total,
                         const char *title)
{
    html_printf(stream, "<header>\n<h1>%s</h1>\n<ul class=\"figures\">\n", title);
    write_figure(stream, in_count(total.events, "").text, total.events == 1 ? "event" : "events");
    write_figure(stream, share_caption(graph_count_rooted(graph), total.events).text,
                 "lead back to a root cause");
    write_figure(stream, in_time((double)total.time_us).text, "running");
    write_figure(stream, in_count(total.wasm_calls, "").text,
                 total.wasm_calls == 1 ? "call into Wasm" : "calls into Wasm");
    if (graph->saw_network)
        write_figure(stream, in_bytes((double)total.bytes).text, "loaded");
    fputs("<li><a href=\"#blame\">Who is to blame ↓</a></li>\n</ul>\n</header>\n", stream);
}

static void write_warnings(FILE *stream, const struct names *warnings)
{
    size_t count = warnings->texts.count;
    if (count > WARNINGS_OPEN)
        html_printf(stream,
                    "<details class=\"warning\"><summary>%zu things could not be seen</summary>\n",
                    count);
    for (uint32_t i = 0; i < count; i++)
        html_printf(stream, "<p class=\"%s\">%s</p>\n", count > WARNINGS_OPEN ? "" : "warning",
                    names_text(warnings, i));
    if (count > WARNINGS_OPEN)
        fputs("</details>\n", stream);
}

// The errors that have one message.
struct error_group {
    const struct note *first;
    uint32_t event;
    uint64_t count;
};

static void write_error(FILE *stream, const struct authors *authors,
                        const struct error_group *group)
{
    const struct graph *graph = authors->graph;
    const struct frame *frame =
        stack_culprit(graph_stack(graph, group->event, group->first->detail));
    html_printf(stream, "<li><a href=\"#event-%u\">%s</a>", group->event,
                format_caption("%s", graph_text(graph, group->first->name)).text);
    if (group->count > 1)
        html_printf(stream, " ×%s", in_count(group->count, "").text);
    if (frame)
        html_printf(stream, " at <code>%s</code>", frame_place(frame).text);
    html_printf(stream, " <span class=\"faint\">in %s</span></li>\n",
                event_phrase(authors, group->event).text);
}

static void write_errors(FILE *stream, const struct authors *authors)
{
    const struct graph *graph = authors->graph;
    VEC(struct error_group) groups = {0};
    struct map by_message = {0};
    uint64_t count = 0;
    for (uint32_t event = 0; event < graph->events.count; event++) {
        struct notes notes = graph_notes(graph, event);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            if (note->kind != NOTE_ERROR)
                continue;
            uint32_t index = map_get_or_set(&by_message, note->name, (uint32_t)groups.count);
            if (index >= groups.count)
                vec_push(&groups, (struct error_group){note, event});
            groups.items[index].count++;
            count++;
        }
    }
    if (count) {
        html_printf(stream, "<section class=\"card\" id=\"errors\"><h2>%s</h2>\n<ul>\n",
                    in_count(count, "uncaught error").text);
        for (size_t i = 0; i < MIN_OF(groups.count, ERRORS_SHOWN); i++)
            write_error(stream, authors, &groups.items[i]);
        if (groups.count > ERRORS_SHOWN)
            fputs("<li><button data-search=\"error:\">List them all</button></li>\n", stream);
        fputs("</ul></section>\n", stream);
    }
    vec_free(&groups);
    map_free(&by_message);
}

static void open_table(FILE *stream, const char *title)
{
    html_printf(stream, "<table>\n<thead><tr><th>%s", title);
    fputs("<th><th class=\"number\">Time<th class=\"number\">Events<th class=\"number\">Wasm calls"
          "<th class=\"number\">Requests<th class=\"number\">Bytes</thead>\n",
          stream);
}

static void write_cost(FILE *stream, struct cost cost, struct cost total)
{
    html_printf(stream, "<td class=\"share\"><span style=\"width: %s\"></span>",
                share_caption(cost.time_us, total.time_us).text);
    const struct quantity cells[] = {in_time((double)cost.time_us), in_count(cost.events, ""),
                                     in_count(cost.wasm_calls, ""), in_count(cost.requests, ""),
                                     in_bytes((double)cost.bytes)};
    for (size_t i = 0; i < LENGTH_OF(cells); i++)
        html_printf(stream, "<td class=\"number\">%s",
                    cells[i].text[0] == '0' ? "–" : cells[i].text);
    putc('\n', stream);
}

static void close_table(FILE *stream, size_t rows)
{
    if (rows > ROWS_SHOWN)
        html_printf(stream,
                    "<tr><td colspan=\"7\" class=\"faint\">and %s more, which <code>wcause blame "
                    "--all</code> lists",
                    in_count(rows - ROWS_SHOWN, "").text);
    fputs("</table>\n", stream);
}

static void write_root(FILE *stream, const struct authors *authors, const struct root_share *root)
{
    const struct graph *graph = authors->graph;
    if (root->first == NO_INDEX) {
        html_printf(stream, "<tr><td>%s", root_caption(graph, root).text);
        return;
    }
    html_printf(stream, "<tr><td><a href=\"#event-%u\">%s</a>", root->first,
                root_caption(graph, root).text);
    if (root->count > 1)
        html_printf(stream, " ×%s", in_count(root->count, "").text);
    if (root->longest != root->first && root->hottest.time_us)
        html_printf(stream, "<small class=\"faint\">%s in <a href=\"#event-%u\">%s</a></small>",
                    in_time((double)root->hottest.time_us).text, root->longest,
                    event_phrase(authors, root->longest).text);
}

static void write_blame(FILE *stream, const struct authors *authors, const struct blame *blame)
{
    const struct graph *graph = authors->graph;
    fputs("<section class=\"card\" id=\"blame\"><h2>Blame</h2>\n", stream);
    open_table(stream, "By root cause");
    for (size_t i = 0; i < MIN_OF(blame->roots.count, ROWS_SHOWN); i++) {
        write_root(stream, authors, &blame->roots.items[i]);
        write_cost(stream, blame->roots.items[i].cost, blame->total);
    }
    close_table(stream, blame->roots.count);
    open_table(stream, "By script");
    for (size_t i = 0; i < MIN_OF(blame->scripts.count, ROWS_SHOWN); i++) {
        html_printf(stream, "<tr><td><code>%s</code>",
                    script_caption(graph, &blame->scripts.items[i]).text);
        write_cost(stream, blame->scripts.items[i].cost, blame->total);
    }
    close_table(stream, blame->scripts.count);
    fputs("</section>\n", stream);
}

void write_trace_report(FILE *stream, const struct graph *graph, const struct blame *blame)
{
    const char *url = home_url(graph);
    struct caption title =
        format_caption("Trace%s%s", *url ? " of " : "", cut_caption(url, 90).text);
    html_begin(stream, title.text, trace_style_asset);
    write_header(stream, graph, blame->total, title.text);
    fputs("<main>\n", stream);
    struct authors authors = authors_of(graph);
    write_errors(stream, &authors);
    write_warnings(stream, &graph->trace.warnings);
    fputs(EXPLORER, stream);
    write_blame(stream, &authors, blame);
    fputs("</main>\n", stream);
    write_report_data(stream, &authors);
    authors_free(&authors);
    html_end(stream, trace_script_asset);
}
