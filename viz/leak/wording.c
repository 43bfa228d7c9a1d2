// Puts leaks and verdicts into words.
#include "viz/leak/wording.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/url.h"
#include "symbols/place.h"
#include "viz/units.h"

enum { MAX_TWIN_RANK = 100 };

const struct space_words SPACE_WORDS[] = {
    [SPACE_JS] = {"JavaScript", "in the JavaScript heap",
                  "Remove, cancel or destroy what this adds when the view closes, or give it a "
                  "limit."},
    [SPACE_DOM] = {"DOM", "in DOM nodes",
                   "Remove these nodes, and every reference to them, when the view closes."},
    [SPACE_LISTENER] = {"Listeners", "in event listeners",
                        "Remove the listener when the view closes, or pass it an AbortSignal."},
    [SPACE_WASM] = {"Linear memory", "in linear memory",
                    "Free what this allocates once it is done with: garbage collection does not "
                    "reach linear memory."},
    [SPACE_TABLE] = {"Wasm table", "in a Wasm table",
                     "Release the table slot (removeFunction in Emscripten), or reuse one "
                     "callback."},
    [SPACE_INSTANCE] = {"Wasm instances", "in Wasm instances and memories",
                        "Instantiate once and reuse it, or drop every reference to the old "
                        "exports and memory."},
    [SPACE_WORKER] = {"Workers", "in workers",
                      "Call terminate() when the work is done, or reuse one worker."},
    [SPACE_STACK] = {"Wasm stack", "in a Wasm module's stack",
                     "Save the stack pointer before this call, and restore it in a `finally` "
                     "(stackSave and stackRestore in Emscripten)."},
    [SPACE_RESOURCE] = {"Browser resources", "in what the browser holds",
                        "Release it when the view closes."},
};

PRINTF_LIKE(2, 3) static void add(struct sentence *sentence, const char *format, ...)
{
    size_t size = strlen(sentence->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence->text + size, sizeof sentence->text - size, format, arguments);
    va_end(arguments);
}

static void add_rate(struct sentence *sentence, double count, const char *item)
{
    if (count >= 9.95 || fabs(count - round(count)) < 0.05)
        add(sentence, "%s", in_count((uint64_t)round(count), "").text);
    else
        add(sentence, "%.1f", count);
    size_t size = strlen(item);
    if (fabs(count - 1) < 0.05)
        add(sentence, " %s", item);
    else if (size > 1 && item[size - 1] == 'y' && !strchr("aeou", item[size - 2]))
        add(sentence, " %.*sies", (int)size - 1, item);
    else
        add(sentence, " %s%s", item, string_equal(item, "child") ? "ren" : "s");
}

struct sentence leak_items(const struct leak *leak)
{
    struct sentence sentence = {0};
    if (leak->item && leak->items_per_round >= 0.05)
        add_rate(&sentence, leak->items_per_round, leak->item);
    return sentence;
}

struct sentence leak_rate(const struct leak *leak)
{
    struct sentence items = leak_items(leak);
    bool by_items = leak->bytes_per_round < 0.5 && *items.text;
    struct sentence sentence = {0};
    if (leak->has_other_spaces) {
        add(&sentence, "%s a round %s%s%s%s and elsewhere", in_bytes(leak->bytes_per_round).text,
            SPACE_WORDS[leak->space].where, *items.text ? " (" : "", items.text,
            *items.text ? ")" : "");
        return sentence;
    }
    add(&sentence, "%s a round %s", by_items ? items.text : in_bytes(leak->bytes_per_round).text,
        SPACE_WORDS[leak->space].where);
    if (*items.text && !by_items)
        add(&sentence, " (%s)", items.text);
    return sentence;
}

struct sentence leak_size(const struct leak *leak)
{
    struct quantity retained = in_bytes((double)leak->retained_size);
    struct quantity share = in_bytes(leak->leak_share);
    struct sentence sentence = {0};
    if (leak->retained_size || leak->leak_share > 0)
        add(&sentence, "%s retained", retained.text);
    if (leak->leak_share > 0 && !string_equal(retained.text, share.text))
        add(&sentence, " by it alone, %s with its part of shared objects (LeakShare)", share.text);
    return sentence;
}

struct sentence leak_library(const struct leak *leak)
{
    struct sentence sentence = {0};
    if (leak->library)
        add(&sentence, "%s%s", leak->library, leak->is_library_fault ? ", by itself" : "");
    return sentence;
}

const char *leak_advice(const struct leak *leak)
{
    return leak->advice ? leak->advice : SPACE_WORDS[leak->space].advice;
}

struct sentence leak_deed(const struct leak *leak)
{
    const struct leak_stack *stack = leak_lead_stack(leak);
    const char *action = leak->space == SPACE_WASM ? "allocated" : "added";
    if (stack && stack->action)
        action = stack->action;
    struct sentence sentence = {0};
    add(&sentence, "%s %s", action, string_equal(action, "allocated") ? "under" : "by");
    return sentence;
}

const char *leak_trigger(const struct leak *leak)
{
    const struct leak_stack *stack = leak_lead_stack(leak);
    if (!stack || !stack->cause_count)
        return NULL;
    // What a step of the loop script did says more than its name.
    bool has_deed = stack->cause_count > 1 && string_equal(stack->cause[0].kind, "step") &&
                    *stack->cause[1].label;
    return stack->cause[has_deed].label;
}

size_t leak_twin_rank(const struct leak_report *report, size_t index)
{
    const struct frame *culprit = leak_headline(&report->leaks.items[index]);
    for (size_t i = 0; culprit && culprit->line && i < MIN_OF(index, MAX_TWIN_RANK); i++) {
        const struct frame *other = leak_headline(&report->leaks.items[i]);
        if (other && other->line == culprit->line && other->column == culprit->column &&
            string_equal(other->url, culprit->url))
            return i + 1;
    }
    return 0;
}

struct sentence leak_summary(const struct leak *leak)
{
    struct sentence sentence = leak_rate(leak);
    const struct frame *culprit = leak_headline(leak);
    if (culprit)
        add(&sentence, ", %s %s (%s)", leak_deed(leak).text, frame_name(culprit).text,
            frame_place(culprit).text);
    else if (leak->path_count)
        add(&sentence, ", at %s", leak->paths[0]);
    if (leak_trigger(leak))
        add(&sentence, ", after %s", leak_trigger(leak));
    return sentence;
}

struct sentence cause_step(const struct leak_stack *stack, size_t index)
{
    struct leak_cause step = stack->cause[index];
    struct sentence sentence = {0};
    if (!*step.label)
        add(&sentence, "%s", step.kind);
    else if (index == 0 || strstr(step.label, step.kind))
        add(&sentence, "%s", step.label);
    else if (string_equal(step.label, stack->cause[index - 1].label))
        add(&sentence, "its %s", step.kind);
    else
        add(&sentence, "%s: %s", step.kind, step.label);
    return sentence;
}

struct sentence group_weight(const struct stack_group *group)
{
    struct sentence sentence = {0};
    if (group->stack.action)
        add(&sentence, "%s ", group->stack.action);
    add(&sentence, "%s",
        group->stack.count == 1 ? "once" : in_count(group->stack.count, "time").text);
    if (group->stack.bytes)
        add(&sentence, ", %s", in_bytes((double)group->stack.bytes).text);
    if (group->stack.role == ROLE_ON_CYCLE)
        add(&sentence, ", on the cycle");
    if (group->size > 1)
        add(&sentence, ", by %zu ways through library code", group->size);
    return sentence;
}

static const char *const EXCUSES[] = {
    [VERDICT_WITHIN_BUDGET] = "within the budget",
    [VERDICT_KNOWN] = "in the baseline",
    [VERDICT_IGNORED] = "ignored",
    [VERDICT_UNDECIDED] = NULL,
};

const char *leak_excuse(const struct leak *leak)
{
    return EXCUSES[leak->verdict];
}

const char *leak_noun(const struct leak *leak)
{
    return leak->doubt ? "suspect" : "leak";
}

static void add_part(struct sentence *sentence, const struct leak_part *part)
{
    add(sentence, "%s", part->title ? part->title : "something");
    // The path of what the browser keeps starts with its title.
    if (part->path && part->title &&
        (string_ends_with(part->path, part->title) || strstr(part->path, " → ") ||
         (part->leak && part->leak->space >= SPACE_WASM)))
        return;
    if (part->path && part->title && string_starts_with(part->path, part->title))
        add(sentence, "%s", part->path + strlen(part->title));
    else if (part->path)
        add(sentence, " at %s", part->path);
}

struct sentence part_summary(const struct leak_part *part)
{
    struct sentence sentence = {0};
    add_part(&sentence, part);
    add(&sentence, ": %s a round%s%s", in_bytes(part->bytes_per_round).text,
        part->is_new ? " (new)" : "", part->leak && part->leak->doubt ? " (undecided)" : "");
    if (part->leak)
        add(&sentence, " [%s]", part->leak->id);
    return sentence;
}

struct sentence leak_since_baseline(const struct leak *leak)
{
    struct sentence sentence = {0};
    if (leak->change == CHANGE_GROWN)
        add(&sentence, "It has grown from %s to %s a round, which is beyond the tolerance.",
            in_bytes(leak->baseline_bytes_per_round).text, in_bytes(leak->bytes_per_round).text);
    if (leak->change != CHANGE_DIFFERENT)
        return sentence;
    for (size_t i = 0; i < leak->part_count; i++) {
        if (!leak->parts[i].is_new)
            continue;
        add(&sentence, "The baseline has a leak at this place, but not of ");
        add_part(&sentence, &leak->parts[i]);
        add(&sentence, ".");
        return sentence;
    }
    add(&sentence, "The baseline has a leak like this, but %s.",
        leak->space == SPACE_WASM ? "from other Wasm functions or another file"
                                  : "of something else or in another file");
    return sentence;
}

size_t open_suspect_count(const struct leak_report *report)
{
    return leak_list_count(&report->suspects, VERDICT_FAILS) +
           leak_list_count(&report->suspects, VERDICT_UNDECIDED);
}

struct sentence more_suspects(size_t count)
{
    struct sentence sentence = {0};
    add(&sentence, "%s, which the JSON result lists", in_count(count, "more suspect").text);
    return sentence;
}

struct sentence uneven_rounds(struct measurements measurements)
{
    struct sentence sentence = {0};
    if (measurements_even_count(measurements) < measurements.count)
        add(&sentence, "rounds %u to %u", measurements_round(measurements, 0),
            measurements_round(measurements, measurements.count - 1));
    return sentence;
}

struct sentence heap_name(const struct leak_heap *heap)
{
    struct sentence sentence = {0};
    if (heap->space == SPACE_JS && url_is_absolute(heap->name))
        add(&sentence, "JavaScript heap of %s", short_url(heap->name).text);
    else
        add(&sentence, "%s", heap->name);
    return sentence;
}

struct sentence heap_memory(const struct leak_heap *heap)
{
    struct sentence sentence = {0};
    if (!heap->memory_bytes || heap->measurement_count == 0)
        return sentence;
    // A memory may be made after start-up.
    size_t first = 0;
    while (first + 1 < heap->measurement_count && heap->memory_bytes[first] == 0)
        first++;
    struct quantity from = in_bytes((double)heap->memory_bytes[first]);
    struct quantity to = in_bytes((double)heap->memory_bytes[heap->measurement_count - 1]);
    if (string_equal(from.text, to.text))
        add(&sentence, "in a memory of %s", to.text);
    else
        add(&sentence, "in a memory that went from %s to %s", from.text, to.text);
    return sentence;
}

struct sentence leak_time_left(const struct leak *leak)
{
    struct sentence sentence = {0};
    if (leak->rounds_left)
        add(&sentence, "%s at most; then the stack overflows, and traps or overwrites other data",
            in_count(leak->rounds_left, "more round").text);
    return sentence;
}

struct sentence report_finding(const struct leak_report *report)
{
    double bytes = 0;
    for (unsigned verdict = 0; verdict < LENGTH_OF(EXCUSES); verdict++)
        bytes += leak_list_growth(&report->leaks, verdict);
    uint64_t unseen = 0;
    for (size_t i = 0; i < report->heaps.count; i++)
        unseen += !report->heaps.items[i].tracked;

    struct sentence sentence = {0};
    struct quantity suspects = in_count(report->suspects.count, "suspect");
    if (report->leaks.count)
        add(&sentence, "%s found", in_count(report->leaks.count, "leak").text);
    else if (report->suspects.count)
        add(&sentence, "Undecided: %s found", suspects.text);
    else
        add(&sentence, "No leaks found");
    if (report->rounds)
        add(&sentence, " in %s", in_count(report->rounds, "round").text);
    if (report->extra_rounds)
        add(&sentence, " (and %u more to confirm)", report->extra_rounds);
    if (bytes > 0)
        add(&sentence, ": %s a round", in_bytes(bytes).text);
    if (report->leaks.count && report->suspects.count)
        add(&sentence, ", and %s", suspects.text);
    if (unseen)
        add(&sentence, "; in %s only the size could be seen", in_count(unseen, "heap").text);
    else if (report->warnings.count && !report->leaks.count)
        add(&sentence, ", with %s", in_count(report->warnings.count, "warning").text);
    return sentence;
}

static void add_verdicts(struct sentence *clauses, const struct leak_report *report)
{
    size_t failing = leak_list_count(&report->leaks, VERDICT_FAILS);
    size_t failing_suspects = leak_list_count(&report->suspects, VERDICT_FAILS);
    size_t grown = 0;
    for (size_t i = 0; i < report->leaks.count; i++)
        grown += report->leaks.items[i].change == CHANGE_GROWN &&
                 report->leaks.items[i].verdict == VERDICT_FAILS;

    if (failing && (failing < report->leaks.count || failing_suspects))
        add(clauses, "; %zu failing", failing);
    if (grown)
        add(clauses, "; %zu grown more than %g times since the baseline", grown, report->tolerance);
    if (failing_suspects)
        add(clauses, "; %s failing under --strict", in_count(failing_suspects, "suspect").text);
    for (unsigned verdict = VERDICT_KNOWN; verdict <= VERDICT_IGNORED; verdict++) {
        size_t leaks = leak_list_count(&report->leaks, verdict);
        size_t suspects = leak_list_count(&report->suspects, verdict);
        if (leaks)
            add(clauses, "; %zu %s", leaks, EXCUSES[verdict]);
        if (suspects)
            add(clauses, "; %s %s", in_count(suspects, "suspect").text, EXCUSES[verdict]);
    }
}

struct sentence report_gate(const struct leak_report *report)
{
    struct sentence clauses = {0};
    bool failing = leak_report_first_failing(report);
    add_verdicts(&clauses, report);
    if (report->fixed_count)
        add(&clauses, "; %zu gone since the baseline", report->fixed_count);
    if (report->budget > 0)
        add(&clauses, "; %s a round is %s the budget of %s",
            in_bytes(leak_report_growth(report, failing ? VERDICT_FAILS : VERDICT_WITHIN_BUDGET))
                .text,
            failing ? "over" : "within", in_bytes(report->budget).text);

    struct sentence sentence = {0};
    if (*clauses.text)
        add(&sentence, "The gate %s:%s", failing ? "fails" : "passes", clauses.text + 1);
    return sentence;
}

const char *leak_other_context(const struct leak_report *report, const struct leak *leak)
{
    if (!leak->context || !*leak->context || !report->url)
        return NULL;
    return string_equal(leak->context, report->url) ? NULL : leak->context;
}
