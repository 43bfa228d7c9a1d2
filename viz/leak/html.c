// The leak report as one page. It has no script: links and <details> give all of its keyboard use.
#include "viz/html/html.h"

#include "base/text.h"
#include "symbols/place.h"
#include "viz/html/stack_html.h"
#include "viz/leak/chart.h"
#include "viz/leak/formats.h"
#include "viz/leak/hints.h"
#include "viz/leak/suspects.h"
#include "viz/leak/wording.h"
#include "viz/units.h"

extern const struct bytes leak_style_asset;

static void write_header(FILE *stream, const struct leak_report *report)
{
    html_printf(stream, "<header>\n<p class=\"faint\"><b>wcause leak</b> %s%son %s</p>\n",
                report->script ? report->script : "", report->script ? " " : "",
                report->url ? report->url : "heap snapshots");
    html_printf(stream, "<h1 class=\"%s\">%s</h1>\n",
                leak_report_first_failing(report) ? "fails"
                : open_suspect_count(report)      ? "undecided"
                                                  : "passes",
                report_finding(report).text);
    if (report->round)
        html_printf(stream, "<p>A round was %s.</p>\n", report->round);
    struct sentence gate = report_gate(report);
    if (*gate.text)
        html_printf(stream, "<p>%s.</p>\n", gate.text);
    for (size_t i = 0; i < report->warnings.count; i++)
        html_printf(stream, "<p class=\"warning\">%s</p>\n", report->warnings.items[i]);
    struct hints hints = report_hints(report);
    for (size_t i = 0; i < hints.count; i++)
        html_printf(stream, "<p>%s</p>\n", hints.items[i]);
    fputs("</header>\n", stream);
}

static void write_entry(FILE *stream, const struct leak *leak, size_t rank, double greatest)
{
    const struct frame *culprit = leak_headline(leak);
    html_printf(stream,
                "<li><a class=\"in-%s%s\" href=\"#leak-%zu\"><span class=\"rank\">%zu</span>"
                "<b>%s</b><span class=\"number\">%s</span><small>%s%s%s</small>",
                LEAK_SPACE_NAMES[leak->space], leak_excuse(leak) ? " excused" : "", rank, rank,
                culprit            ? frame_name(culprit).text
                : leak->path_count ? leak->paths[0]
                                   : leak->id,
                in_bytes(leak->bytes_per_round).text,
                leak_excuse(leak) ? leak_excuse(leak) : SPACE_WORDS[leak->space].label,
                culprit ? " · " : "", culprit ? frame_place(culprit).text : "");
    html_printf(stream, "<span class=\"bar\" style=\"width:%.1f%%\"></span></a></li>\n",
                100 * MAX_OF(leak->bytes_per_round, 0) / greatest);
}

static void write_ranking(FILE *stream, const struct leak_report *report)
{
    double greatest = 1;
    for (size_t i = 0; i < report->leaks.count; i++)
        greatest = MAX_OF(greatest, report->leaks.items[i].bytes_per_round);
    fputs("<nav aria-label=\"Leaks by rank\">\n<h3>Leaks by rank <span>a round</span></h3>\n"
          "<ol class=\"card\">\n",
          stream);
    for (size_t i = 0; i < report->leaks.count; i++)
        write_entry(stream, &report->leaks.items[i], i + 1, greatest);
    fputs("</ol>\n", stream);
    if (report->suspects.count)
        html_printf(stream, "<a href=\"#suspects\">%s</a>\n",
                    in_count(report->suspects.count, "suspect").text);
    fputs(report->heaps.count ? "<a href=\"#heaps\">Growth of each heap</a>\n" : "", stream);
    fputs(report->states.count ? "<a href=\"#states\">States of the loop</a>\n" : "", stream);
    fputs("</nav>\n", stream);
}

static void write_labels(FILE *stream, const struct leak *leak, size_t rank, const char *alarm)
{
    fputs("<p class=\"labels\">", stream);
    if (alarm)
        html_printf(stream, "<span class=\"badge first\">%s</span> ", alarm);
    html_printf(stream, "<span class=\"badge\">%s %zu</span> ", leak->doubt ? "Suspect" : "Leak",
                rank);
    if (leak_excuse(leak))
        html_printf(stream, "<span class=\"badge excused\">%s</span> ", leak_excuse(leak));
    html_printf(stream, "<span class=\"id faint\">id <code>%s</code></span></p>\n", leak->id);
}

static void write_where(FILE *stream, const struct leak *leak)
{
    const struct frame *culprit = leak_headline(leak);
    if (!culprit && leak->path_count)
        html_printf(stream, "<p class=\"where\">At <code>%s</code></p>\n", leak->paths[0]);
    if (!culprit)
        return;
    html_printf(stream, "<p class=\"where\">%s <code>%s</code> at <code title=\"%s\">%s</code>",
                leak_deed(leak).text, frame_name(culprit).text, culprit->url,
                frame_place(culprit).text);
    if (leak_trigger(leak))
        html_printf(stream, ", after <b>%s</b>", leak_trigger(leak));
    fputs("</p>\n", stream);
}

static void write_notes(FILE *stream, const struct leak *leak)
{
    if (leak->change != CHANGE_NONE)
        html_printf(stream, "<p class=\"warning\">%s</p>\n", leak_since_baseline(leak).text);
    if (leak->note)
        html_printf(stream, "<p class=\"warning\">%s</p>\n", leak->note);
}

static void write_holder(FILE *stream, struct leak_holder holder, const char *growth)
{
    fputs("<li>", stream);
    if (*holder.reference)
        html_printf(stream, "<code class=\"reference\">%s</code>", holder.reference);
    html_printf(stream, "<span class=\"object%s\">%s", growth ? " growing" : "", holder.object);
    if (growth && *growth)
        html_printf(stream, "<small>+%s a round</small>", growth);
    fputs("</span></li>\n", stream);
}

static void write_holders(FILE *stream, const struct leak *leak)
{
    struct sentence items = leak_items(leak);
    struct quantity bytes = in_bytes(leak->bytes_per_round);
    const char *growth = *items.text ? items.text : bytes.text;
    fputs("<h3>What holds it</h3>\n<ol class=\"holders\">\n", stream);
    for (size_t i = 0; i < leak->holder_count; i++)
        write_holder(stream, leak->holders[i], i + 1 == leak->holder_count ? growth : NULL);
    if (!leak->holder_count) {
        const char *label = SPACE_WORDS[leak->space].label;
        write_holder(stream, (struct leak_holder){"", leak->title ? leak->title : label}, growth);
    }
    fputs("</ol>\n", stream);
}

static void write_fact(FILE *stream, const char *name, const char *text)
{
    if (text && *text)
        html_printf(stream, "<dt>%s</dt><dd>%s</dd>\n", name, text);
}

static void write_facts(FILE *stream, const struct leak_report *report, const struct leak *leak)
{
    fputs("<dl>\n", stream);
    write_fact(stream, "Grows", leak->title);
    for (size_t i = 0; i < leak->path_count; i++)
        html_printf(stream, "<dt>%s</dt><dd><code>%s</code></dd>\n", i ? "" : "Path",
                    leak->paths[i]);

    write_fact(stream, "In", leak_other_context(report, leak));
    write_fact(stream, "Library", leak_library(leak).text);
    write_fact(stream, "Size", leak_size(leak).text);
    write_fact(stream, "Left", leak_time_left(leak).text);
    if (leak->preview && *leak->preview)
        html_printf(stream, "<dt>Contents</dt><dd><code>%s</code></dd>\n", leak->preview);
    fputs("</dl>\n", stream);
}

static void write_parts(FILE *stream, const struct leak *leak)
{
    enum { OPEN_PARTS = 6 };
    if (leak->part_count < 2)
        return;
    fputs("<h3>Its parts</h3>\n<ul class=\"parts\">\n", stream);
    for (size_t i = 0; i < leak->part_count; i++) {
        if (i == OPEN_PARTS)
            html_printf(stream, "</ul>\n<details><summary>%s</summary>\n<ul class=\"parts\">\n",
                        in_count(leak->part_count - i, "more part").text);
        html_printf(stream, "<li>%s</li>\n", part_summary(&leak->parts[i]).text);
    }
    fputs(leak->part_count > OPEN_PARTS ? "</ul>\n</details>\n" : "</ul>\n", stream);
}

static void write_group(FILE *stream, const struct stack_group *group, bool open)
{
    const struct frame *culprit = stack_culprit(group->stack.stack);
    html_printf(stream,
                "<details class=\"stack\"%s><summary><code>%s %s</code> "
                "<span class=\"faint\">· %s</span></summary>\n",
                open ? " open" : "", culprit ? frame_name(culprit).text : "(no frames)",
                culprit ? frame_place(culprit).text : "", group_weight(group).text);
    write_frames(stream, group->stack.stack);
    if (group->stack.cause_count) {
        fputs("<ol class=\"cause\" aria-label=\"Causal chain, root first\">\n", stream);
        for (size_t i = 0; i < group->stack.cause_count; i++)
            html_printf(stream, "<li><span><small>%s</small>%s</span></li>\n",
                        group->stack.cause[i].kind, group->stack.cause[i].label);
        fputs("</ol>\n", stream);
    }
    fputs("</details>\n", stream);
}

static void write_leak(FILE *stream, const struct leak_report *report, size_t index, bool first)
{
    const struct leak *leak = &report->leaks.items[index];
    html_printf(stream, "<article class=\"card in-%s\" id=\"leak-%zu\" tabindex=\"-1\">\n",
                LEAK_SPACE_NAMES[leak->space], index + 1);
    write_labels(stream, leak, index + 1, first ? "Fix first" : NULL);
    html_printf(stream, "<h2>%s</h2>\n", leak_rate(leak).text);
    write_where(stream, leak);
    if (leak_headline(leak))
        write_excerpt(stream, leak_headline(leak));
    size_t twin = leak_twin_rank(report, index);
    fputs("<p class=\"advice\">", stream);
    if (twin)
        html_printf(stream,
                    "<a href=\"#leak-%zu\">Leak %zu</a> comes from the same call, so one fix may "
                    "mend both. ",
                    twin, twin);
    html_printf(stream, "%s</p>\n", leak_advice(leak));
    write_notes(stream, leak);

    write_holders(stream, leak);
    fputs("<div class=\"columns\">\n", stream);
    write_facts(stream, report, leak);
    write_chart(stream, "This leak", leak->space, measurements_of_leak(report, leak));
    fputs("</div>\n", stream);

    write_parts(stream, leak);
    stack_groups groups = group_stacks(leak, false);
    fputs(groups.count ? "<h3>Where it grows, and why</h3>\n" : "", stream);
    for (size_t i = 0; i < groups.count; i++)
        write_group(stream, &groups.items[i], i == 0);
    vec_free(&groups);
    fputs("</article>\n", stream);
}

static void write_suspect(FILE *stream, const struct leak_report *report, size_t index)
{
    const struct leak *suspect = &report->suspects.items[index];
    html_printf(stream, "<article class=\"suspect in-%s\" id=\"suspect-%zu\">\n",
                LEAK_SPACE_NAMES[suspect->space], index + 1);
    write_labels(stream, suspect, index + 1, suspect->verdict == VERDICT_FAILS ? "Fails" : NULL);
    html_printf(stream, "<h3>%s</h3>\n", leak_rate(suspect).text);
    write_where(stream, suspect);
    write_notes(stream, suspect);
    fputs("<div class=\"columns\">\n<dl>\n", stream);
    write_fact(stream, "Doubt", suspect->doubt);
    write_fact(stream, "To settle it", suspect->remedy);
    write_fact(stream, "Grows", suspect->title);
    if (suspect->path_count)
        html_printf(stream, "<dt>Path</dt><dd><code>%s</code></dd>\n", suspect->paths[0]);
    write_fact(stream, "In", leak_other_context(report, suspect));
    fputs("</dl>\n", stream);
    write_chart(stream, "This suspect", suspect->space, measurements_of_leak(report, suspect));
    fputs("</div>\n", stream);
    if (leak_lead_stack(suspect))
        write_group(stream, &(struct stack_group){*leak_lead_stack(suspect), 1}, false);
    fputs("</article>\n", stream);
}

static void write_suspects(FILE *stream, const struct leak_report *report)
{
    struct shown_suspects shown = suspects_to_show(report, MAX_SHOWN_SUSPECTS);
    fputs(
        "<section class=\"card\" id=\"suspects\" tabindex=\"-1\">\n<h2>Suspects</h2>\n"
        "<p class=\"faint\">These grew, but the run could not tell whether they would stop.</p>\n",
        stream);
    for (size_t i = 0; i < shown.count; i++)
        write_suspect(stream, report, shown.indices[i]);
    if (shown.left_out)
        html_printf(stream, "<p class=\"suspect faint\">… %s.</p>\n",
                    more_suspects(shown.left_out).text);
    fputs("</section>\n", stream);
}

static void write_heaps(FILE *stream, const struct leak_report *report)
{
    fputs("<section class=\"card\" id=\"heaps\" tabindex=\"-1\">\n<h2>Growth of each heap</h2>\n"
          "<div class=\"gallery\">\n",
          stream);
    for (size_t i = 0; i < report->heaps.count; i++) {
        const struct leak_heap *heap = &report->heaps.items[i];
        fputs("<div>", stream);
        write_chart(stream, heap_name(heap).text, heap->space, measurements_of_heap(report, heap));
        if (*heap_memory(heap).text)
            html_printf(stream, "<p class=\"faint\">Bytes in use, %s.</p>", heap_memory(heap).text);
        if (!heap->tracked)
            html_printf(stream,
                        "<p class=\"warning\">Only the size of %s was seen: its blocks were not "
                        "tracked.</p>",
                        heap->name);
        fputs("</div>\n", stream);
    }
    fputs("</div>\n</section>\n", stream);
}

static void write_states(FILE *stream, const struct leak_report *report)
{
    fputs("<section class=\"card\" id=\"states\" tabindex=\"-1\">\n<h2>States of the loop</h2>\n"
          "<div class=\"gallery\">\n",
          stream);
    for (size_t i = 0; i < report->states.count; i++) {
        const struct leak_state *state = &report->states.items[i];
        struct buffer png = {0};
        base64_encode(&png, state->screenshot);
        html_printf(stream, "<figure><figcaption><b>%zu. %s</b></figcaption>", i + 1, state->name);
        if (png.size)
            html_printf(stream,
                        "<img tabindex=\"0\" alt=\"The page in state %zu\" "
                        "src=\"data:image/png;base64,%s\">",
                        i + 1, buffer_string(&png));
        fputs("</figure>\n", stream);
        buffer_free(&png);
    }
    fputs("</div>\n</section>\n", stream);
}

void write_leaks_html(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    (void)view;
    html_begin(stream, report_finding(report).text, leak_style_asset);
    write_header(stream, report);
    if (report->leaks.count)
        write_ranking(stream, report);
    fputs("<main>\n", stream);
    const struct leak *first = leak_report_first_failing(report);
    for (size_t i = 0; i < report->leaks.count; i++)
        write_leak(stream, report, i, &report->leaks.items[i] == first);
    if (report->suspects.count)
        write_suspects(stream, report);
    if (report->heaps.count)
        write_heaps(stream, report);
    if (report->states.count)
        write_states(stream, report);
    fputs("</main>\n", stream);
    html_end(stream, (struct bytes){0});
}
