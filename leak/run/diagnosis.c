// First, probes and the allocation tracker watch. One more round lets the app remove what it is
// going to. Then the loop runs with breakpoints in the functions that allocated what stayed.
#include "leak/run/diagnosis.h"

#include "leak/run/breakpoints.h"
#include "leak/run/capture.h"
#include "leak/run/probes.h"

struct diagnosed_heap {
    struct heap *heap;
    struct allocations allocations;
    bool has_breakpoints;
};

struct diagnosis {
    VEC(struct diagnosed_heap) heaps;
    struct attribution *attribution;
    struct arena *arena;
    unsigned length; // of each watch, in rounds
};

typedef bool step(struct diagnosis *diagnosis, struct diagnosed_heap *diagnosed,
                  struct error *error);

static bool for_each(struct diagnosis *diagnosis, step *take, struct error *error)
{
    for (size_t i = 0; i < diagnosis->heaps.count; i++) {
        struct diagnosed_heap *diagnosed = &diagnosis->heaps.items[i];
        if (heap_target(diagnosed->heap) && !take(diagnosis, diagnosed, error))
            return false;
    }
    return true;
}

static bool start_watching(struct diagnosis *diagnosis, struct diagnosed_heap *diagnosed,
                           struct error *error)
{
    (void)diagnosis;
    struct heap *heap = diagnosed->heap;
    probes_place(heap);
    // Counting calls turns the optimiser off, whose inlining would take frames from the stacks.
    return heap_command(heap, "Profiler.enable", NULL, error) &&
           heap_command(heap, "Profiler.startPreciseCoverage", "{\"callCount\": true}", error) &&
           session_do(heap->session, heap_target(heap), "HeapProfiler.startTrackingHeapObjects",
                      json_object("b:trackAllocations", true), error);
}

static bool follow(struct heap *heap, enum capture capture, struct error *error)
{
    struct snapshot snapshot;
    finder_release(&heap->finder);
    if (!capture_snapshot(heap->session, heap_target(heap), capture, &snapshot, error))
        return false;
    finder_follow(&heap->finder, &snapshot, &heap->findings);
    return true;
}

static bool stop_watching(struct diagnosis *diagnosis, struct diagnosed_heap *diagnosed,
                          struct error *error)
{
    (void)diagnosis;
    struct heap *heap = diagnosed->heap;
    cJSON_Delete(probes_call(heap, "stopNoting"));
    if (!follow(heap, CAPTURE_ALLOCATIONS, error))
        return false;
    diagnosed->allocations = allocations_keep(&heap->finder, &heap->findings);
    return heap_command(heap, "Profiler.disable", NULL, error);
}

static bool see_what_stayed(struct diagnosis *diagnosis, struct diagnosed_heap *diagnosed,
                            struct error *error)
{
    struct heap *heap = diagnosed->heap;
    struct attribution *attribution = diagnosis->attribution;
    if (!follow(heap, CAPTURE_PLAIN, error))
        return false;
    probes_finish(heap, attribution, diagnosis->arena);
    diagnosed->has_breakpoints = true;
    if (!breakpoints_start(heap, &diagnosed->allocations, error))
        return false;
    struct origins origins =
        origins_find(&heap->finder, &heap->findings, &diagnosed->allocations, diagnosis->arena);
    size_t first = attribution->origins.all.count;
    for (size_t i = 0; i < origins.all.count; i++)
        vec_push(&attribution->origins.all, origins.all.items[i]);
    vec_free(&origins.all);
    breakpoints_set(heap, attribution, first, &diagnosed->allocations);
    return true;
}

static bool go_round(struct driver *driver, unsigned count, struct error *error)
{
    for (unsigned left = count; left > 0; left--) {
        if (!driver_round(driver, left > 1 ? PACE_QUICK : PACE_SETTLED, error))
            return false;
    }
    return true;
}

static bool run_rounds(struct diagnosis *diagnosis, struct driver *driver, struct error *error)
{
    return for_each(diagnosis, start_watching, error) &&
           go_round(driver, diagnosis->length, error) &&
           for_each(diagnosis, stop_watching, error) && go_round(driver, 1, error) &&
           for_each(diagnosis, see_what_stayed, error) &&
           (diagnosis->attribution->origins.all.count == 0 ||
            go_round(driver, diagnosis->length, error));
}

bool diagnosis_run(struct roster *roster, struct driver *driver, unsigned period,
                   struct error *error)
{
    struct attribution attribution = {0};
    struct arena arena = {0};
    struct diagnosis diagnosis = {.attribution = &attribution, .arena = &arena, .length = 1};
    for (size_t i = 0; i < roster->all.count; i++) {
        struct heap *heap = roster->all.items[i];
        if (heap->findings.all.count == 0 || heap->is_blocked)
            continue;
        vec_push(&diagnosis.heaps, (struct diagnosed_heap){heap});
        diagnosis.length = heap->findings.has_rare ? period : diagnosis.length;
    }
    bool good = diagnosis.heaps.count == 0 || run_rounds(&diagnosis, driver, error);
    for (size_t i = 0; i < diagnosis.heaps.count; i++) {
        struct diagnosed_heap *diagnosed = &diagnosis.heaps.items[i];
        if (diagnosed->has_breakpoints)
            breakpoints_finish(diagnosed->heap, &attribution);
        allocations_free(&diagnosed->allocations);
    }
    struct buffer records = {0};
    attribution_write(&attribution, &records);
    session_write(roster->session, buffer_bytes(&records));

    buffer_free(&records);
    vec_free(&diagnosis.heaps);
    attribution_free(&attribution);
    arena_free(&arena);
    return good;
}
