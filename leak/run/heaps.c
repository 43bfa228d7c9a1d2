// Keeps up with the heaps of pages, frames and workers, which come, go and block.
#include "leak/run/heaps.h"

#include "leak/js/verdict.h"

enum {
    LEAST_MEASUREMENTS = 3,
    // Of one script. Workers that pile up are a leak of their own, and all alike.
    MOST_ALIKE = 8,
};

static const double ANSWER_SECONDS = 3;
static const double ANSWER_AGAIN_SECONDS = 0.05;
static const double FINALIZER_SECONDS = 0.005;

static bool is_tab(const struct heap *heap)
{
    return heap->targets.items[0] == session_tab(heap->session);
}

static void add_new_targets(struct heaps *heaps, unsigned round)
{
    for (struct target *target; (target = session_target(heaps->session, heaps->targets_seen));
         heaps->targets_seen++) {
        if (!target->alive || string_equal(target->type, "worklet"))
            continue;
        struct heap *heap = memory_new(1, sizeof *heap);
        *heap = (struct heap){.session = heaps->session, .first_round = round};
        vec_push(&heap->targets, target);
        vec_push(&heaps->all, heap);
    }
}

// Gives its target to an earlier heap, if that turns out to be the same.
static void identify(struct heaps *heaps, struct heap *heap)
{
    struct error error;
    cJSON *reply =
        session_command(heaps->session, heap_target(heap), "Runtime.getIsolateId", NULL, &error);
    heap->isolate = string_copy(json_string_at(reply, "id"));
    cJSON_Delete(reply);
    for (size_t i = 0; heaps->all.items[i] != heap && heap->isolate[0]; i++) {
        struct heap *earlier = heaps->all.items[i];
        if (earlier->isolate && heap_target(earlier) &&
            string_equal(earlier->isolate, heap->isolate)) {
            vec_push(&earlier->targets, heap->targets.items[0]);
            heap->targets.count = 0;
            return;
        }
    }
}

static void call_roll(struct heaps *heaps)
{
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        if (!heap_target(heap))
            continue;
        double seconds = heap->is_blocked ? ANSWER_AGAIN_SECONDS : ANSWER_SECONDS;
        heap->is_blocked =
            !is_tab(heap) && !session_responds(heaps->session, heap_target(heap), seconds);
        if (!heap_target(heap))
            continue;
        heap->was_blocked |= heap->is_blocked;
        if (!heap->is_blocked && !heap->isolate)
            identify(heaps, heap);
    }
}

static bool is_ready(const struct heap *heap)
{
    return heap_target(heap) && !heap->is_blocked;
}

// A frame or a worker that goes or blocks in the middle of a command is no reason to give up.
static bool can_go_on(struct heap *heap)
{
    if (is_tab(heap) || !session_is_usable(heap->session))
        return false;
    if (heap_target(heap) &&
        session_responds(heap->session, heap_target(heap), ANSWER_AGAIN_SECONDS))
        return false;
    heap->is_blocked = true;
    heap->was_blocked |= heap_target(heap) != NULL;
    return true;
}

// Collecting in each of the workers that pile up would make every round slower than the last.
static bool is_passed_over(const struct heap *heap, unsigned round)
{
    return heap->number == 0 && heap->first_round > 1 && heap->first_round + 1 < round;
}

static bool collect_each(struct heaps *heaps, unsigned round, struct error *error)
{
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        if (!is_ready(heap) || is_passed_over(heap, round))
            continue;
        // What the console holds would keep finalizers from running.
        bool done = heap_command(heap, "Runtime.discardConsoleEntries", NULL, error) &&
                    (!heap_target(heap) || session_do(heaps->session, heap_target(heap),
                                                      "HeapProfiler.collectGarbage", NULL, error));
        if (!done && !can_go_on(heap))
            return fail_in(error, "cannot collect garbage in %s", heap->targets.items[0]->url);
    }
    return true;
}

// What went before a new document says nothing of it.
static void notice_navigation(struct heaps *heaps)
{
    const struct realm *page = session_page(heaps->session);
    for (size_t i = 0; page != heaps->page && i < heaps->all.count; i++) {
        if (heap_has_target(heaps->all.items[i], session_tab(heaps->session)))
            heap_forget(heaps->all.items[i]);
    }
    heaps->page = page;
}

bool heaps_collect(struct heaps *heaps, unsigned round, struct error *error)
{
    add_new_targets(heaps, round);
    notice_navigation(heaps);
    call_roll(heaps);
    return collect_each(heaps, round, error) &&
           session_sleep(heaps->session, FINALIZER_SECONDS, error) &&
           collect_each(heaps, round, error);
}

// One that first appears after the first round may be gone after the next.
static void consider_following(struct heaps *heaps, struct heap *heap, unsigned round)
{
    unsigned alike = 0;
    unsigned followed = 0;
    for (size_t i = 0; i < heaps->all.count; i++) {
        const struct heap *other = heaps->all.items[i];
        followed += other->number != 0;
        alike += other->number != 0 && heap_target(other) &&
                 string_equal(other->targets.items[0]->url, heap->targets.items[0]->url);
    }
    if (heap->first_round < round && alike < (heap->first_round == 0 ? MOST_ALIKE : 2))
        heap->number = followed + 1;
}

static bool measure(struct heap *heap, unsigned round, const char *folder, struct error *error)
{
    char *path = NULL;
    if (folder && is_tab(heap))
        path = string_format("%s/page-%03u.heapsnapshot", folder, round);
    else if (folder)
        path = string_format("%s/%s%u-%03u.heapsnapshot", folder, heap->targets.items[0]->type,
                             heap->number, round);
    bool good = heap_measure(heap, round, path, error) || can_go_on(heap);
    free(path);
    return good;
}

bool heaps_measure_all(struct heaps *heaps, unsigned round, struct error *error)
{
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        if (is_ready(heap) && heap->number == 0)
            consider_following(heaps, heap, round);
        if (is_ready(heap) && heap->number != 0 && !measure(heap, round, heaps->folder, error))
            return false;
    }
    return true;
}

bool heaps_measure_suspects(struct heaps *heaps, unsigned round, struct error *error)
{
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        if (is_ready(heap) && heap->trend != TREND_FLAT && !measure(heap, round, NULL, error))
            return false;
    }
    return true;
}

// What is gone has taken its leaks with it.
static bool can_be_judged(const struct heap *heap)
{
    return heap_target(heap) && heap->finder.heap_bytes.count >= LEAST_MEASUREMENTS;
}

enum trend heaps_judge(struct heaps *heaps)
{
    enum trend worst = TREND_FLAT;
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        heap->trend = can_be_judged(heap) ? finder_trend(&heap->finder) : TREND_FLAT;
        worst = MAX_OF(worst, heap->trend);
    }
    return worst;
}

uint64_t heaps_bytes(const struct heaps *heaps)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < heaps->all.count; i++) {
        const struct heap *heap = heaps->all.items[i];
        if (heap_target(heap) && heap->finder.heap_bytes.count > 0)
            bytes += vec_last(&heap->finder.heap_bytes);
    }
    return bytes;
}

double heaps_slowdown(const struct heaps *heaps)
{
    double seconds = 0;
    for (size_t i = 0; i < heaps->all.count; i++)
        seconds += heap_target(heaps->all.items[i]) ? heaps->all.items[i]->slowdown : 0;
    return seconds;
}

static void warn(struct leak_report *report, const struct target *target, const char *what)
{
    const char *warning =
        arena_format(&report->arena, "the %s %s %s", target->type, target->url, what);
    for (size_t i = 0; i < report->warnings.count; i++) {
        if (string_equal(report->warnings.items[i], warning))
            return;
    }
    vec_push(&report->warnings, warning);
}

void heaps_report(struct heaps *heaps, struct leak_report *report)
{
    for (size_t i = 0; i < heaps->all.count; i++) {
        struct heap *heap = heaps->all.items[i];
        const struct target *target = heap_target(heap);
        if (can_be_judged(heap))
            heap->findings = verdict_report(&heap->finder, target->url, report);
        else if (target && heap->was_blocked)
            warn(report, target,
                 "did not answer, as happens in Atomics.wait or an endless loop; it was skipped, "
                 "and "
                 "its JavaScript heap was not checked");
        else if (target && heap->first_round <= 1)
            warn(report, target, "is one of many alike; its JavaScript heap was not checked");
        if (target && heap->lacks_handles)
            warn(report, target,
                 "has too many arrays and Maps of small numbers to ask each for its size; slow "
                 "growth in some would be missed");
    }
}

void heaps_free(struct heaps *heaps)
{
    for (size_t i = 0; i < heaps->all.count; i++)
        heap_free(heaps->all.items[i]);
    vec_free(&heaps->all);
}
