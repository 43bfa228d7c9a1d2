// Collects garbage in each JavaScript heap, and takes its snapshots for as long as it wants them.
#include "leak/run/heaps.h"

#include <stdlib.h>

#include "leak/js/roots.h"
#include "leak/js/wording.h"
#include "leak/room.h"
#include "leak/run/diagnosis.h"
#include "leak/run/drain.h"
#include "leak/thresholds.h"

static const double FINALIZER_SECONDS = 0.005;

struct heaps {
    struct watch watch;
    const char *folder;
    bool can_drain;
    struct roster roster;
    unsigned measured; // the round of the last measurement
};

// Collecting in each of the workers that pile up would make every measurement slower than the last.
static bool is_passed_over(const struct heaps *heaps, const struct heap *heap)
{
    return heap->number == 0 && heap->first_round > 1 && heap->first_round < heaps->measured;
}

static bool collect(struct watch *watch, unsigned round, enum collection collection,
                    struct error *error)
{
    struct heaps *heaps = (struct heaps *)watch;
    if (collection == COLLECTION_FIRST) {
        roster_call(&heaps->roster, round);
        if (heaps->can_drain && round > heaps->measured + 1 &&
            !drain(&heaps->roster, round >= watch->schedule->horizon, error))
            return false;
    }
    for (size_t i = 0; i < heaps->roster.all.count; i++) {
        struct heap *heap = heaps->roster.all.items[i];
        if (!heap_is_ready(heap) || is_passed_over(heaps, heap))
            continue;
        // What the console holds would keep finalizers from running.
        bool done = heap_command(heap, "Runtime.discardConsoleEntries", NULL, error) &&
                    (!heap_target(heap) || session_do(watch->session, heap_target(heap),
                                                      "HeapProfiler.collectGarbage", NULL, error));
        if (!done && !heap_can_be_skipped(heap))
            return fail_in(error, "cannot collect garbage in %s", heap->targets.items[0]->url);
    }
    return collection == COLLECTION_LAST || session_sleep(watch->session, FINALIZER_SECONDS, error);
}

static bool measure_one(struct heap *heap, unsigned round, const char *folder, struct error *error)
{
    char *path = NULL;
    if (folder && heap_is_tab(heap))
        path = string_format("%s/page-%03u.heapsnapshot", folder, round);
    else if (folder)
        path = string_format("%s/%s%u-%03u.heapsnapshot", folder, heap->targets.items[0]->type,
                             heap->number, round);
    bool good = heap_measure(heap, round, path, error) || heap_can_be_skipped(heap);
    free(path);
    return good;
}

static bool measure(struct watch *watch, unsigned round, struct error *error)
{
    struct heaps *heaps = (struct heaps *)watch;
    const char *folder = round <= watch->schedule->planned ? heaps->folder : NULL;
    heaps->measured = round;
    for (size_t i = 0; round > 0 && i < heaps->roster.all.count; i++) {
        struct heap *heap = heaps->roster.all.items[i];
        heap->was_present = heap_target(heap);
        if (heap_is_ready(heap) && heap->number == 0)
            roster_consider(&heaps->roster, heap, round);
        if (heap_is_ready(heap) && heap->number != 0 && !heap->is_settled &&
            !measure_one(heap, round, folder, error))
            return false;
    }
    return true;
}

static void tell_growth(const struct heap *heap, const struct leak_roots *roots,
                        struct outlook *outlook)
{
    struct arena arena = {0};
    struct wording wording = wording_new(&heap->finder, roots, &arena);
    for (size_t i = roots->all.count; i-- > 0;) {
        const struct leak_root *root = &roots->all.items[i];
        struct leak leak = {0};
        if (root->judgement.is_steady)
            outlook->on_growth(outlook->data, wording_describe(&wording, root, &leak).path,
                               &root->judgement);
    }
    wording_free(&wording);
    arena_free(&arena);
}

static void look_at(struct heap *heap, const struct schedule *schedule, struct outlook *outlook)
{
    struct finder *finder = &heap->finder;
    struct series totals = {finder->totals.items, finder->totals.count};
    struct leak_roots roots = growth_find_roots(&finder->growth, &finder->owners, schedule);
    bool wants_rounds = false;
    for (size_t i = 0; i < roots.all.count; i++)
        wants_rounds |= roots.all.items[i].judgement.wants_rounds;
    if (wants_rounds)
        tell_growth(heap, &roots, outlook);
    leak_roots_free(&roots);

    unsigned span = totals.points[totals.count - 1].round - totals.points[0].round;
    heap->is_settled = !wants_rounds && totals.count >= LEAST_ROUNDS && span > schedule->period;
    outlook->wants_rounds |= wants_rounds && !heap->is_blocked;
    outlook->room = MIN_OF(outlook->room, room_for_gain(&totals, BY_ITEMS, MOST_OBJECTS_GROWN));
    outlook->room = MIN_OF(outlook->room, room_for_gain(&totals, BY_BYTES, MOST_BYTES_GROWN));
}

static bool look(struct watch *watch, struct outlook *outlook, struct error *error)
{
    (void)error;
    struct heaps *heaps = (struct heaps *)watch;
    for (size_t i = 0; i < heaps->roster.all.count; i++) {
        struct heap *heap = heaps->roster.all.items[i];
        if (heap_target(heap) && !heap->is_settled && heap->finder.totals.count > 1)
            look_at(heap, watch->schedule, outlook);
    }
    return true;
}

static const struct target *last_target(const struct heap *heap)
{
    return heap_target(heap) ? heap_target(heap) : heap->targets.items[0];
}

static void warn(const struct heap *heap, const char *what)
{
    const struct target *target = last_target(heap);
    session_warn(heap->session, "the %s %s %s", target->type, target->url, what);
}

// What is gone has taken its leaks with it, unless it went as the run broke off.
static bool conclude(struct watch *watch, struct error *error)
{
    (void)error;
    struct heaps *heaps = (struct heaps *)watch;
    struct root_log log = {0};
    for (size_t i = 0; i < heaps->roster.all.count; i++) {
        struct heap *heap = heaps->roster.all.items[i];
        if (watch->schedule->ending == ENDING_BROKEN ? !heap->was_present : !heap_target(heap))
            continue;
        if (heap->finder.totals.count >= LEAST_ROUNDS)
            heap->findings =
                roots_write(&heap->finder, last_target(heap)->url, watch->schedule, &log);
        else if (heap->was_blocked)
            warn(heap, "did not answer, as happens in Atomics.wait or an endless loop; it was "
                       "skipped, and its JavaScript heap was not checked");
        else if (heap->number != 0 && !heap_is_tab(heap))
            warn(heap, "began too late in the run; its JavaScript heap was not checked");
        else if (heap->first_round <= 1 && !heap_is_tab(heap))
            warn(heap, "is one of many alike; its JavaScript heap was not checked");
        watch->has_growth |= heap->findings.all.count > 0;
        if (heap->lacks_handles)
            warn(heap, "has too many arrays and Maps of small numbers to ask each for its size; "
                       "slow growth in some would be missed");
    }
    session_write(watch->session, buffer_bytes(&log.records));
    buffer_free(&log.records);
    return true;
}

// The diagnosis watches twice. What is rare is watched for a period, if the page has room for that.
static bool diagnose(struct watch *watch, struct driver *driver, unsigned room, struct error *error)
{
    unsigned length = MIN_OF(watch->schedule->period, 1 + room / 2);
    return diagnosis_run(&((struct heaps *)watch)->roster, driver, length, error);
}

static void free_watch(struct watch *watch)
{
    roster_free(&((struct heaps *)watch)->roster);
    free(watch);
}

struct watch *heaps_watch(struct session *session, const struct schedule *schedule,
                          const char *folder, bool can_drain)
{
    static const struct watch_kind KIND = {NULL,     collect,  measure,   look,
                                           conclude, diagnose, free_watch};
    struct heaps *heaps = memory_new(1, sizeof *heaps);
    *heaps = (struct heaps){{&KIND, session, schedule}, folder, can_drain, {session}};
    return &heaps->watch;
}
