// Applies the baseline, the ignore rules and the budget, in that order.
#include "leak/gate.h"

#include <strings.h>

#include "leak/identity.h"

static const struct {
    const char *name;
    double bytes;
} UNITS[] = {{"", 1},    {"B", 1},    {"K", 1e3},       {"KB", 1e3}, {"KiB", 1 << 10},
             {"M", 1e6}, {"MB", 1e6}, {"MiB", 1 << 20}, {"GB", 1e9}, {"GiB", 1 << 30}};

bool leak_gate_set_budget(struct leak_gate *gate, const char *size, struct error *error)
{
    char *end;
    double number = strtod(size, &end);
    bool plain = end > size && end == size + strspn(size, "0123456789.");
    for (size_t i = 0; plain && i < LENGTH_OF(UNITS); i++) {
        if (strcasecmp(end + strspn(end, " "), UNITS[i].name) == 0) {
            gate->budget = number * UNITS[i].bytes;
            return true;
        }
    }
    error_set(error, "\"%s\" is not a size", size);
    error_hint(error, "Give bytes a round, such as 4096, 10KB or 1.5MB.");
    return false;
}

static bool have_one_id(const struct leak *a, const struct leak *b)
{
    return string_equal(a->id, b->id);
}

// A leak of the baseline excuses one leak only, so a second one beside it is still new.
static void match_baseline(struct leak_report *baseline, struct leak_report *report,
                           bool (*match)(const struct leak *, const struct leak *))
{
    for (size_t i = 0; i < report->leaks.count; i++) {
        struct leak *leak = &report->leaks.items[i];
        for (size_t j = 0; j < baseline->leaks.count && leak->verdict == VERDICT_FAILS; j++) {
            struct leak *old = &baseline->leaks.items[j];
            if (old->verdict == VERDICT_FAILS && match(old, leak))
                old->verdict = leak->verdict = VERDICT_KNOWN;
        }
    }
}

// The baselines of several loop scripts may each hold the same leak.
static void drop_repeats(struct leak_report *baseline)
{
    for (size_t i = 0; i < baseline->leaks.count; i++)
        for (size_t j = 0; j < i; j++)
            if (have_one_id(&baseline->leaks.items[i], &baseline->leaks.items[j]))
                baseline->leaks.items[i].verdict = VERDICT_IGNORED;
}

static void replace_verdicts(struct leak_report *report, enum leak_verdict from,
                             enum leak_verdict to)
{
    for (size_t i = 0; i < report->leaks.count; i++)
        if (report->leaks.items[i].verdict == from)
            report->leaks.items[i].verdict = to;
}

static void clear_verdicts(struct leak_report *report)
{
    for (size_t i = 0; i < report->leaks.count; i++)
        report->leaks.items[i].verdict = VERDICT_FAILS;
}

void leak_gate_judge(struct leak_gate *gate, struct leak_report *report)
{
    clear_verdicts(report);
    clear_verdicts(&gate->baseline);
    drop_repeats(&gate->baseline);
    match_baseline(&gate->baseline, report, have_one_id);
    match_baseline(&gate->baseline, report, leaks_are_alike);
    report->fixed_count = leak_report_count(&gate->baseline, VERDICT_FAILS);

    for (size_t i = 0; i < report->leaks.count; i++)
        if (ignore_list_matches(&gate->ignored, &report->leaks.items[i]))
            report->leaks.items[i].verdict = VERDICT_IGNORED;

    report->budget = gate->budget;
    if (gate->budget > 0 && leak_report_growth(report, VERDICT_FAILS) <= gate->budget)
        replace_verdicts(report, VERDICT_FAILS, VERDICT_WITHIN_BUDGET);
}

void leak_gate_free(struct leak_gate *gate)
{
    leak_report_free(&gate->baseline);
    ignore_list_free(&gate->ignored);
}
