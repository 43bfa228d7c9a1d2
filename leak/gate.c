// Applies the baseline, the ignore rules and the budget, in that order.
#include "leak/gate.h"

#include <math.h>
#include <strings.h>

#include "leak/baseline.h"
#include "leak/ranking.h"

static const struct {
    const char *name;
    double bytes;
} UNITS[] = {{"", 1},    {"B", 1},    {"K", 1e3},       {"KB", 1e3}, {"KiB", 1 << 10},
             {"M", 1e6}, {"MB", 1e6}, {"MiB", 1 << 20}, {"GB", 1e9}, {"GiB", 1 << 30}};

// Gives the unit that follows a plain decimal number, or NULL if the text starts with none.
static const char *read_number(const char *text, double *number)
{
    char *end;
    *number = strtod(text, &end);
    bool plain = end > text && end == text + strspn(text, "0123456789.") && isfinite(*number);
    return plain ? end + strspn(end, " ") : NULL;
}

bool leak_gate_set_budget(struct leak_gate *gate, const char *size, struct error *error)
{
    double number;
    const char *unit = read_number(size, &number);
    for (size_t i = 0; unit && i < LENGTH_OF(UNITS); i++) {
        if (strcasecmp(unit, UNITS[i].name) == 0) {
            gate->budget = number * UNITS[i].bytes;
            return true;
        }
    }
    error_set(error, "\"%s\" is not a size", size);
    error_hint(error, "Give bytes a round, such as 4096, 10KB or 1.5MB.");
    return false;
}

bool leak_gate_set_tolerance(struct leak_gate *gate, const char *factor, struct error *error)
{
    double number;
    const char *unit = read_number(factor, &number);
    if (unit && (!*unit || strcasecmp(unit, "x") == 0) && number >= 1) {
        gate->tolerance = number;
        return true;
    }
    error_set(error, "\"%s\" is not a factor of 1 or more", factor);
    error_hint(error, "Give 1.2 to let a known leak grow by 20%%, or 2 to let it double.");
    return false;
}

static void clear_verdicts(leak_list *leaks, enum leak_verdict verdict)
{
    for (size_t i = 0; i < leaks->count; i++) {
        struct leak *leak = &leaks->items[i];
        leak->verdict = verdict;
        leak->change = CHANGE_NONE;
        leak->baseline_bytes_per_round = 0;
        for (size_t k = 0; k < leak->part_count; k++)
            leak->parts[k].is_new = false;
    }
}

static void ignore_matching(leak_list *leaks, struct ignore_list *ignored)
{
    struct map is_ignored = {0}; // by call
    for (size_t i = 0; i < leaks->count; i++) {
        if (!ignore_list_matches(ignored, &leaks->items[i]))
            continue;
        leaks->items[i].verdict = VERDICT_IGNORED;
        map_set(&is_ignored, ranking_call_of(&leaks->items[i]), leaks->items[i].space);
    }
    for (size_t i = 0; is_ignored.count > 0 && i < leaks->count; i++) {
        uint64_t call = ranking_call_of(&leaks->items[i]);
        uint32_t space = call ? map_get(&is_ignored, call) : NO_INDEX;
        if (space != NO_INDEX && space != leaks->items[i].space)
            leaks->items[i].verdict = VERDICT_IGNORED;
    }
    map_free(&is_ignored);
}

static void pass_within_budget(leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++)
        if (leaks->items[i].verdict == VERDICT_FAILS)
            leaks->items[i].verdict = VERDICT_WITHIN_BUDGET;
}

void leak_gate_judge(struct leak_gate *gate, struct leak_report *report)
{
    report->budget = gate->budget;
    report->tolerance = gate->tolerance;
    report->strict = gate->strict;
    clear_verdicts(&report->leaks, VERDICT_FAILS);
    clear_verdicts(&report->suspects, gate->strict ? VERDICT_FAILS : VERDICT_UNDECIDED);

    baseline_apply(&gate->baseline, report);
    ignore_matching(&report->leaks, &gate->ignored);
    ignore_matching(&report->suspects, &gate->ignored);
    if (gate->budget > 0 && leak_report_growth(report, VERDICT_FAILS) <= gate->budget) {
        pass_within_budget(&report->leaks);
        pass_within_budget(&report->suspects);
    }
}

void leak_gate_free(struct leak_gate *gate)
{
    leak_report_free(&gate->baseline);
    ignore_list_free(&gate->ignored);
}
