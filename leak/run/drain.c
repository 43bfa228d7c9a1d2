// A toast that goes after five seconds would look like a leak in a hundred rounds that take one.
#include "leak/run/drain.h"

#include <math.h>

static const double SHORT_TIMER_MS = 1000;
static const double LONG_TIMER_MS = 15000;
static const double TURN_SECONDS = 0.02;

enum {
    TIMER_TURNS = 3, // a timer may set another, as for a fade
    WORKER_TURNS = 100,
};

struct pending {
    double seconds;
    double worker_events; // so far
};

static void ask_heap(struct heap *heap, double most_ms, bool with_intervals,
                     struct pending *pending)
{
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(heap->session, i)); i++) {
        if (!heap_is_ready(heap) || !heap_has_realm(heap, realm))
            continue;
        struct error ignored;
        cJSON *answer =
            session_call(heap->session, realm, "pending.drain",
                         json_object("d:mostMs b:sweepers", most_ms, with_intervals), &ignored);
        pending->seconds =
            fmax(pending->seconds, fmin(json_number_at(answer, "ms"), most_ms) / 1000);
        pending->worker_events += realm->frame_id ? 0 : json_number_at(answer, "events");
        if (!answer)
            heap_can_be_skipped(heap);
        cJSON_Delete(answer);
    }
}

bool drain(struct roster *roster, bool is_patient, struct error *error)
{
    double worker_events = 0;
    for (int turn = 0; turn < WORKER_TURNS; turn++) {
        double most_ms = turn >= TIMER_TURNS       ? 0
                         : is_patient && turn == 0 ? LONG_TIMER_MS
                                                   : SHORT_TIMER_MS;
        struct pending pending = {0};
        for (size_t i = 0; i < roster->all.count; i++)
            ask_heap(roster->all.items[i], most_ms, is_patient && turn == 0, &pending);
        if (pending.seconds == 0 && pending.worker_events == worker_events)
            break;
        worker_events = pending.worker_events;
        if (!session_sleep(roster->session, pending.seconds + TURN_SECONDS, error))
            return false;
    }
    return true;
}
