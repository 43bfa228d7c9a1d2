// The finding first, with its line of source or its rule; then the two tables.
#include "viz/stack_text.h"
#include "viz/trace/blame.h"
#include "viz/trace/titles.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

enum { ROWS_SHOWN = 12, HOT_SPOTS_SHOWN = 3, LEAST_HOT_PERCENT = 10, RULE_WIDTH = 100 };

static size_t rows_shown(const struct blame_view *view, size_t count)
{
    return view->unfolded || count == ROWS_SHOWN + 1 ? count : MIN_OF(count, ROWS_SHOWN);
}

static void print_rest(const struct terminal *out, size_t count, size_t shown)
{
    if (count > shown)
        terminal_print(out, STYLE_FAINT, "  and %s more (--all shows them)\n",
                       in_count(count - shown, "").text);
}

static void print_total(const struct terminal *out, const struct blame_view *view)
{
    struct cost total = view->blame->total;
    terminal_print(out, STYLE_STRONG, "%s ran for %s, made %s into Wasm and ",
                   in_count(total.events, "event").text, in_time((double)total.time_us).text,
                   in_count(total.wasm_calls, "call").text);
    if (view->graph->saw_network)
        terminal_print(out, STYLE_STRONG, "loaded %s in ", in_bytes((double)total.bytes).text);
    terminal_print(out, STYLE_STRONG, "%s\n", in_count(total.requests, "request").text);
    if (!view->graph->saw_network)
        terminal_print(out, STYLE_WARNING,
                       "note: this trace has no sizes of requests; `wcause record` sees them\n");
}

static void print_hot_spot(const struct terminal *out, const struct blame_view *view,
                           const struct authors *authors, const struct root_share *root)
{
    const struct graph *graph = view->graph;
    terminal_print(out, STYLE_WARNING, "\n%s (%s)", in_time((double)root->hottest.time_us).text,
                   share_caption(root->hottest.time_us, view->blame->total.time_us).text);
    terminal_print(out, STYLE_PLAIN, " in ");
    terminal_quote(out, STYLE_STRONG, event_phrase(authors, root->longest).text);
    if (root->hottest.events > 1)
        terminal_print(out, STYLE_PLAIN, ", run %s", in_count(root->hottest.events, "time").text);
    putc('\n', out->stream);

    const struct edge *edge = blame_edge(graph, root->longest);
    const struct action *action = edge ? graph_action(graph, edge->from, edge->action) : NULL;
    const struct frame *frame =
        edge ? stack_culprit(graph_stack(graph, edge->from, action->stack)) : NULL;
    if (frame) {
        terminal_quote(out, STYLE_PLAIN,
                       format_caption("  %s at ", graph_text(graph, action->name)).text);
        terminal_quote(out, STYLE_PLACE, frame_place(frame).text);
        putc('\n', out->stream);
        print_source(out, frame, "  ");
    }
    terminal_print(out, STYLE_FAINT, "  cause: ");
    terminal_quote(out, STYLE_PLAIN, root_caption(graph, root).text);
    terminal_print(out, STYLE_FAINT, " (wcause why TRACE %u)\n", root->longest);
}

static void print_hot_spots(const struct terminal *out, const struct blame_view *view)
{
    struct authors authors = authors_of(view->graph);
    for (size_t i = 0; i < MIN_OF(view->blame->roots.count, HOT_SPOTS_SHOWN); i++) {
        const struct root_share *root = &view->blame->roots.items[i];
        bool matters =
            i == 0 || root->hottest.time_us * 100 >= view->blame->total.time_us * LEAST_HOT_PERCENT;
        if (root->hottest.time_us && matters)
            print_hot_spot(out, view, &authors, root);
    }
    authors_free(&authors);
}

static void print_heading(const struct terminal *out, const char *title)
{
    terminal_print(out, STYLE_FAINT, "\n%9s %6s %9s %11s %9s %9s  ", "time", "share", "events",
                   "Wasm calls", "requests", "bytes");
    terminal_print(out, STYLE_STRONG, "%s\n", title);
}

static struct quantity count_or_dash(uint64_t count)
{
    return count ? in_count(count, "") : (struct quantity){"-"};
}

static void print_row(const struct terminal *out, const struct blame_view *view, struct cost cost,
                      struct caption name)
{
    terminal_print(out, STYLE_PLAIN, "%s %6s %9s %11s %9s %9s  ",
                   right_caption(cost.events ? in_time((double)cost.time_us).text : "-", 9).text,
                   share_caption(cost.time_us, view->blame->total.time_us).text,
                   count_or_dash(cost.events).text, count_or_dash(cost.wasm_calls).text,
                   count_or_dash(cost.requests).text,
                   cost.bytes ? in_bytes((double)cost.bytes).text : "-");
    terminal_quote(out, STYLE_PLAIN, name.text);
    putc('\n', out->stream);
}

// The rows are in order of time, so one that loaded much is shown wherever it stands.
static bool is_shown(const struct blame_view *view, size_t index, size_t count, struct cost cost)
{
    return index < rows_shown(view, count) || cost.bytes > view->blame->total.bytes / 20;
}

static void print_tables(const struct terminal *out, const struct blame_view *view)
{
    const struct blame *blame = view->blame;
    size_t shown = 0;
    print_heading(out, "by root cause");
    for (size_t i = 0; i < blame->roots.count; i++) {
        const struct root_share *root = &blame->roots.items[i];
        if (!is_shown(view, i, blame->roots.count, root->cost))
            continue;
        struct caption name = root_caption(view->graph, root);
        if (root->count > 1 && root->first != NO_INDEX)
            name = format_caption("%s ×%s", name.text, in_count(root->count, "").text);
        print_row(out, view, root->cost, name);
        shown++;
    }
    print_rest(out, blame->roots.count, shown);

    shown = 0;
    print_heading(out, "by script");
    for (size_t i = 0; i < blame->scripts.count; i++) {
        const struct script_share *script = &blame->scripts.items[i];
        if (!is_shown(view, i, blame->scripts.count, script->cost))
            continue;
        print_row(out, view, script->cost, script_caption(view->graph, script));
        shown++;
    }
    print_rest(out, blame->scripts.count, shown);
}

static void print_block(const struct terminal *out, const struct graph *graph,
                        const struct block *block)
{
    terminal_print(out, STYLE_STRONG, "%9s  ", in_bytes((double)block->cost.bytes).text);
    terminal_quote(
        out, STYLE_PLAIN,
        url_caption(graph, graph_text(graph, graph->requests.items[block->request].url)).text);
    if (block->cost.requests > 1 || block->cost.events)
        terminal_print(out, STYLE_FAINT, ", which leads to %s and %s",
                       in_count(block->cost.requests - 1, "more request").text,
                       in_count(block->cost.events, "event").text);
    terminal_print(out, STYLE_PLAIN, "\n%11s", "");
    terminal_quote(out, STYLE_PLACE,
                   format_caption("%s:%u", block->rule->list, block->rule->line).text);
    terminal_quote(out, STYLE_PLAIN,
                   format_caption(": %s", cut_caption(block->rule->text, RULE_WIDTH).text).text);
    putc('\n', out->stream);
}

static void print_blocking(const struct terminal *out, const struct blame_view *view)
{
    const struct blocking *blocking = view->blocking;
    const size_t *lines = view->filters->lines;
    struct cost saved = blocking->saved;
    if (blocking->blocks.count) {
        terminal_print(out, STYLE_GOOD, "\nBlocking would save %s (%s)",
                       in_bytes((double)saved.bytes).text,
                       share_caption(saved.bytes, view->blame->total.bytes).text);
        terminal_print(out, STYLE_PLAIN, ", %s, %s, %s and %s into Wasm\n",
                       in_count(saved.requests, "request").text,
                       in_count(saved.events, "event").text, in_time((double)saved.time_us).text,
                       in_count(saved.wasm_calls, "call").text);
    } else {
        terminal_print(out, STYLE_STRONG,
                       "\nBlocking would save nothing: no rule blocks a request\n");
    }
    size_t shown = rows_shown(view, blocking->blocks.count);
    for (size_t i = 0; i < shown; i++)
        print_block(out, view->graph, &blocking->blocks.items[i]);
    print_rest(out, blocking->blocks.count, shown);
    terminal_print(
        out, STYLE_FAINT, "%s used, %s skipped", in_count(lines[LINE_RULE], "rule").text,
        in_count(lines[LINE_COSMETIC] + lines[LINE_UNSUPPORTED] + lines[LINE_INVALID], "").text);
    terminal_print(
        out, STYLE_FAINT, " (cosmetic: %s, unsupported option: %s, not understood: %s)\n",
        in_count(lines[LINE_COSMETIC], "").text, in_count(lines[LINE_UNSUPPORTED], "").text,
        in_count(lines[LINE_INVALID], "").text);
}

void write_blame_text(FILE *stream, const struct blame_view *view)
{
    struct terminal out = terminal_of(stream);
    print_total(&out, view);
    if (view->filters)
        print_blocking(&out, view);
    else
        print_hot_spots(&out, view);
    if (view->blame->roots.count)
        print_tables(&out, view);
}
