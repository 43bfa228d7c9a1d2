// The leak report in a terminal, laid out as a compiler's diagnostics are.
#include "symbols/place.h"
#include "viz/leak/formats.h"
#include "viz/leak/hints.h"
#include "viz/leak/suspects.h"
#include "viz/leak/wording.h"
#include "viz/stack_text.h"
#include "viz/units.h"

enum { SHOWN_PATHS = 3, SHOWN_PARTS = 6, SHOWN_STACKS = 3, SHOWN_STEPS = 6, SUSPECTS_IN_BRIEF = 3 };

// Where the text of a field starts.
static const char MARGIN[] = "           ";

static void begin_field(const struct terminal *terminal, const char *label)
{
    terminal_print(terminal, STYLE_STRONG, "%*s%s", (int)sizeof MARGIN - 3, label,
                   *label ? ": " : "  ");
}

static void print_field(const struct terminal *terminal, const char *label, const char *text)
{
    if (!text || !*text)
        return;
    begin_field(terminal, label);
    terminal_quote(terminal, STYLE_PLAIN, text);
    putc('\n', terminal->stream);
}

static void print_heading(const struct terminal *terminal, const struct leak *leak, size_t rank)
{
    const char *excuse = leak_excuse(leak);
    terminal_print(terminal, leak->verdict == VERDICT_FAILS ? STYLE_BAD : STYLE_WARNING,
                   "%s %zu%s%s%s: ", leak_noun(leak), rank, excuse ? " (" : "",
                   excuse ? excuse : "", excuse ? ")" : "");
    terminal_quote(terminal, STYLE_STRONG, leak_rate(leak).text);
    terminal_print(terminal, STYLE_FAINT, " [");
    terminal_quote(terminal, STYLE_FAINT, leak->id);
    terminal_print(terminal, STYLE_FAINT, "]\n");

    const struct frame *culprit = leak_headline(leak);
    if (!culprit)
        return;
    terminal_print(terminal, STYLE_FAINT, "  --> ");
    terminal_quote(terminal, STYLE_PLACE, frame_place(culprit).text);
    terminal_print(terminal, STYLE_PLAIN, " in ");
    terminal_quote(terminal, STYLE_STRONG, frame_name(culprit).text);
    putc('\n', terminal->stream);
}

static void print_paths(const struct terminal *terminal, const struct leak *leak, bool all)
{
    size_t shown = all ? leak->path_count : MIN_OF(leak->path_count, SHOWN_PATHS);
    for (size_t i = 0; i < shown; i++)
        print_field(terminal, i ? "" : "path", leak->paths[i]);
    if (shown < leak->path_count)
        terminal_print(terminal, STYLE_FAINT, "%s… %s\n", MARGIN,
                       in_count(leak->path_count - shown, "more path").text);
}

static void print_parts(const struct terminal *terminal, const struct leak *leak, bool all)
{
    size_t shown = all ? leak->part_count : MIN_OF(leak->part_count, SHOWN_PARTS);
    for (size_t i = 0; leak->part_count > 1 && i < shown; i++)
        print_field(terminal, i ? "" : "parts", part_summary(&leak->parts[i]).text);
    if (shown < leak->part_count)
        terminal_print(terminal, STYLE_FAINT, "%s… %s\n", MARGIN,
                       in_count(leak->part_count - shown, "more part").text);
}

static void print_cause(const struct terminal *terminal, const struct leak_stack *stack, bool all)
{
    size_t count = stack->cause_count;
    size_t skipped = all || count <= SHOWN_STEPS + 1 ? 0 : count - SHOWN_STEPS;
    for (size_t i = 0; i < count; i++) {
        if (skipped && i == SHOWN_STEPS / 2) {
            terminal_print(terminal, STYLE_FAINT, "%s… %zu more events\n", MARGIN, skipped);
            i += skipped;
        }
        begin_field(terminal, i ? "" : "cause");
        terminal_print(terminal, STYLE_FAINT, "%s", i ? "→ " : "");
        terminal_quote(terminal, STYLE_PLAIN, cause_step(stack, i).text);
        putc('\n', terminal->stream);
    }
}

static bool have_one_cause(const struct leak_stack *a, const struct leak_stack *b)
{
    size_t same = 0;
    while (same < MIN_OF(a->cause_count, b->cause_count) &&
           string_equal(a->cause[same].label, b->cause[same].label))
        same++;
    return same == a->cause_count && same == b->cause_count;
}

static void print_stacks(const struct terminal *terminal, const struct leak *leak, bool all)
{
    stack_groups groups = group_stacks(leak, all);
    size_t shown = all ? groups.count : MIN_OF(groups.count, SHOWN_STACKS);
    for (size_t i = 0; i < shown; i++) {
        const struct stack_group *group = &groups.items[i];
        print_field(terminal, "stack", group_weight(group).text);
        print_stack(terminal, group->stack.stack, MARGIN, all);
        if (i + 1 == shown || !have_one_cause(&group->stack, &group[1].stack))
            print_cause(terminal, &group->stack, all);
    }
    if (shown < groups.count)
        terminal_print(terminal, STYLE_FAINT, "%s… %s, which --all-frames shows\n", MARGIN,
                       in_count(groups.count - shown, "more stack").text);
    vec_free(&groups);
}

void print_leak(const struct terminal *terminal, const struct leak_report *report, size_t index,
                const struct leak_view *view)
{
    const struct leak *leak = &report->leaks.items[index];
    const struct frame *culprit = leak_headline(leak);
    const char *context = leak_other_context(report, leak);
    print_heading(terminal, leak, index + 1);
    if (culprit)
        print_source(terminal, culprit, "   ");
    print_field(terminal, "grows", leak->title);
    print_paths(terminal, leak, view->all_frames);
    print_parts(terminal, leak, view->all_frames);
    print_field(terminal, "in", context ? short_url(context).text : NULL);
    print_field(terminal, "library", leak_library(leak).text);
    print_field(terminal, "size", leak_size(leak).text);
    print_field(terminal, "left", leak_time_left(leak).text);
    print_field(terminal, "contents", leak->preview);
    print_stacks(terminal, leak, view->all_frames);
    print_field(terminal, "note", leak->note);
    print_field(terminal, "baseline", leak_since_baseline(leak).text);
    print_field(terminal, "help", leak_advice(leak));
    size_t twin = leak_twin_rank(report, index);
    if (twin)
        terminal_print(terminal, STYLE_PLAIN,
                       "%sLeak %zu comes from the same call, so one fix may mend both.\n", MARGIN,
                       twin);
}

static void print_doubt(const struct terminal *terminal, const struct leak *suspect)
{
    print_field(terminal, "doubt", suspect->doubt);
    print_field(terminal, "settle", suspect->remedy);
}

void print_suspect(const struct terminal *terminal, const struct leak_report *report, size_t index,
                   const struct leak_view *view)
{
    const struct leak *suspect = &report->suspects.items[index];
    const struct leak_stack *stack = leak_lead_stack(suspect);
    const char *context = leak_other_context(report, suspect);
    print_heading(terminal, suspect, index + 1);
    print_field(terminal, "grows", suspect->title);
    if (view->all_frames)
        print_paths(terminal, suspect, true);
    else
        print_field(terminal, "path", suspect->path_count ? suspect->paths[0] : NULL);
    print_field(terminal, "in", context ? short_url(context).text : NULL);
    if (view->all_frames) {
        print_stacks(terminal, suspect, true);
    } else if (stack) {
        print_field(terminal, "stack", group_weight(&(struct stack_group){*stack, 1}).text);
        print_stack(terminal, stack->stack, MARGIN, false);
    }
    print_field(terminal, "note", suspect->note);
    print_field(terminal, "baseline", leak_since_baseline(suspect).text);
    print_doubt(terminal, suspect);
}

static bool is_shown_whole(const struct leak *leak, const struct leak_view *view)
{
    return view->all_frames || (leak->verdict != VERDICT_KNOWN && leak->verdict != VERDICT_IGNORED);
}

static void print_suspects(const struct terminal *terminal, const struct leak_report *report,
                           const struct leak_view *view)
{
    struct shown_suspects shown = suspects_to_show(report, MAX_SHOWN_SUSPECTS);
    for (size_t i = 0; i < shown.count; i++) {
        size_t index = shown.indices[i];
        if (is_shown_whole(&report->suspects.items[index], view))
            print_suspect(terminal, report, index, view);
        else
            print_heading(terminal, &report->suspects.items[index], index + 1);
        putc('\n', terminal->stream);
    }
    if (shown.left_out)
        terminal_print(terminal, STYLE_FAINT, "… %s\n\n", more_suspects(shown.left_out).text);
}

static void print_heaps(const struct terminal *terminal, const struct leak_report *report)
{
    for (size_t i = 0; i < report->heaps.count; i++) {
        const struct leak_heap *heap = &report->heaps.items[i];
        struct measurements sizes = measurements_of_heap(report, heap);
        if (!sizes.count)
            continue;
        terminal_print(terminal, STYLE_FAINT, "%9s → %-9s", in_bytes((double)sizes.bytes[0]).text,
                       in_bytes((double)sizes.bytes[sizes.count - 1]).text);
        terminal_quote(terminal, STYLE_FAINT, heap_name(heap).text);
        if (*heap_memory(heap).text)
            terminal_print(terminal, STYLE_FAINT, ", %s", heap_memory(heap).text);
        if (*uneven_rounds(sizes).text)
            terminal_print(terminal, STYLE_FAINT, ", over %s", uneven_rounds(sizes).text);
        terminal_print(terminal, STYLE_WARNING, "%s",
                       heap->tracked ? "" : " (size only: blocks were not tracked)");
        putc('\n', terminal->stream);
    }
}

static void print_labelled(const struct terminal *terminal, enum style style, const char *label,
                           const char *text)
{
    terminal_print(terminal, style, "%s: ", label);
    terminal_quote(terminal, STYLE_PLAIN, text);
    putc('\n', terminal->stream);
}

static void print_outcome(const struct terminal *terminal, const struct leak_report *report)
{
    for (size_t i = 0; i < report->warnings.count; i++)
        print_labelled(terminal, STYLE_WARNING, "warning", report->warnings.items[i]);
    struct hints hints = report_hints(report);
    for (size_t i = 0; i < hints.count; i++)
        print_labelled(terminal, STYLE_PLAIN, "hint", hints.items[i]);
    enum style style = leak_report_first_failing(report) ? STYLE_BAD
                       : open_suspect_count(report)      ? STYLE_WARNING
                                                         : STYLE_GOOD;
    terminal_print(terminal, style, "%s.\n", report_finding(report).text);
    if (report->round)
        terminal_print(terminal, STYLE_PLAIN, "A round was %s.\n", report->round);
    struct sentence gate = report_gate(report);
    if (*gate.text)
        terminal_print(terminal, style, "%s.\n", gate.text);
}

static void print_first(const struct terminal *terminal, const struct leak_report *report)
{
    const struct leak *first = leak_report_first_failing(report);
    if (!first || first->doubt)
        return;
    print_labelled(terminal, STYLE_STRONG, "Fix first", leak_summary(first).text);
    if (first->change != CHANGE_NONE)
        print_labelled(terminal, STYLE_STRONG, "Not excused", leak_since_baseline(first).text);
}

void write_leaks_text(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    struct terminal terminal = terminal_of(stream);
    for (size_t i = 0; i < report->leaks.count; i++) {
        const struct leak *leak = &report->leaks.items[i];
        if (is_shown_whole(leak, view))
            print_leak(&terminal, report, i, view);
        else
            print_heading(&terminal, leak, i + 1);
        putc('\n', stream);
    }
    print_suspects(&terminal, report, view);
    print_heaps(&terminal, report);
    print_outcome(&terminal, report);
    // By now the first leak may have scrolled away.
    if (report->leaks.count + report->suspects.count > 1)
        print_first(&terminal, report);
}

void write_leaks_brief(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    (void)view;
    struct terminal terminal = terminal_of(stream);
    size_t open = open_suspect_count(report);
    struct shown_suspects shown = suspects_to_show(report, MIN_OF(open, SUSPECTS_IN_BRIEF));
    for (size_t i = 0; i < shown.count; i++) {
        const struct leak *suspect = &report->suspects.items[shown.indices[i]];
        print_labelled(&terminal, STYLE_WARNING, "suspect", leak_summary(suspect).text);
        print_doubt(&terminal, suspect);
    }
    if (shown.count < open)
        terminal_print(&terminal, STYLE_FAINT, "… %s\n", more_suspects(open - shown.count).text);
    print_outcome(&terminal, report);
    print_first(&terminal, report);
}
