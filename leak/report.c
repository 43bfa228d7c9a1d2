// Questions about a leak report, and its upkeep.
#include "leak/report.h"

#include "symbols/place.h"

const char *const LEAK_SPACE_NAMES[] = {"js",       "dom",    "listener", "wasm",    "table",
                                        "instance", "worker", "stack",    "resource"};
const char *const LEAK_VERDICT_NAMES[] = {"fails", "within-budget", "known", "ignored",
                                          "undecided"};
const char *const LEAK_CHANGE_NAMES[] = {"", "grown", "different"};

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

const struct leak_stack *leak_lead_stack(const struct leak *leak)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        if (leak->stacks[i].leads)
            return &leak->stacks[i];
    }
    return leak_main_stack(leak);
}

const struct frame *leak_headline(const struct leak *leak)
{
    return leak->headline ? leak->headline : leak_culprit(leak);
}

struct stack leak_stack_joined(const struct leak_stack *stack, struct arena *arena)
{
    struct stack inner = stack->stack;
    if (stack->asker.count == 0)
        return inner;
    struct stack both = {.count = inner.count + stack->asker.count};
    both.frames = arena_new(arena, both.count, sizeof *both.frames);
    for (size_t i = 0; i < both.count; i++)
        both.frames[i] = i < inner.count ? inner.frames[i] : stack->asker.frames[i - inner.count];
    return both;
}

const struct frame *leak_stack_site(const struct leak_stack *stack)
{
    for (size_t i = 0; i < stack->stack.count; i++)
        if (stack->stack.frames[i].line || stack->stack.frames[i].module)
            return &stack->stack.frames[i];
    return NULL;
}

struct leak_part leak_as_part(const struct leak *leak)
{
    const struct leak_stack *stack = leak_main_stack(leak);
    return (struct leak_part){leak->title, leak->path_count ? leak->paths[0] : NULL,
                              stack ? leak_stack_site(stack) : NULL, leak->bytes_per_round};
}

static const struct leak *first_failing(const leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++)
        if (leaks->items[i].verdict == VERDICT_FAILS)
            return &leaks->items[i];
    return NULL;
}

const struct leak *leak_report_first_failing(const struct leak_report *report)
{
    const struct leak *leak = first_failing(&report->leaks);
    return leak ? leak : first_failing(&report->suspects);
}

size_t leak_list_count(const leak_list *leaks, enum leak_verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < leaks->count; i++)
        count += leaks->items[i].verdict == verdict;
    return count;
}

double leak_list_growth(const leak_list *leaks, enum leak_verdict verdict)
{
    double bytes = 0;
    for (size_t i = 0; i < leaks->count; i++)
        if (leaks->items[i].verdict == verdict)
            bytes += MAX_OF(leaks->items[i].bytes_per_round, 0);
    return bytes;
}

double leak_report_growth(const struct leak_report *report, enum leak_verdict verdict)
{
    return leak_list_growth(&report->leaks, verdict) + leak_list_growth(&report->suspects, verdict);
}

void leak_report_free(struct leak_report *report)
{
    vec_free(&report->leaks);
    vec_free(&report->suspects);
    vec_free(&report->heaps);
    vec_free(&report->states);
    vec_free(&report->warnings);
    arena_free(&report->arena);
}
