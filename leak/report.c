// Questions about a leak report, and its upkeep.
#include "leak/report.h"

#include "symbols/place.h"

const char *const LEAK_SPACE_NAMES[] = {"js",    "dom",      "listener", "wasm",
                                        "table", "instance", "worker"};
const char *const LEAK_VERDICT_NAMES[] = {"fails", "within-budget", "known", "ignored"};

const struct leak_stack *leak_main_stack(const struct leak *leak)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        const struct frame *culprit = stack_culprit(leak->stacks[i].stack);
        if (culprit && !culprit->library)
            return &leak->stacks[i];
    }
    return leak->stack_count ? leak->stacks : NULL;
}

const struct frame *leak_culprit(const struct leak *leak)
{
    const struct leak_stack *stack = leak_main_stack(leak);
    return stack ? stack_culprit(stack->stack) : NULL;
}

const struct leak *leak_report_first_failing(const struct leak_report *report)
{
    for (size_t i = 0; i < report->leaks.count; i++)
        if (report->leaks.items[i].verdict == VERDICT_FAILS)
            return &report->leaks.items[i];
    return NULL;
}

size_t leak_report_count(const struct leak_report *report, enum leak_verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < report->leaks.count; i++)
        count += report->leaks.items[i].verdict == verdict;
    return count;
}

double leak_report_growth(const struct leak_report *report, enum leak_verdict verdict)
{
    double bytes = 0;
    for (size_t i = 0; i < report->leaks.count; i++)
        if (report->leaks.items[i].verdict == verdict)
            bytes += MAX_OF(report->leaks.items[i].bytes_per_round, 0);
    return bytes;
}

void leak_report_free(struct leak_report *report)
{
    vec_free(&report->leaks);
    vec_free(&report->heaps);
    vec_free(&report->states);
    vec_free(&report->warnings);
    arena_free(&report->arena);
}
