// Feeds the chunks of a snapshot from the DevTools protocol to the reader.
#include "leak/run/capture.h"

#include "leak/js/snapshot/reader.h"

struct receiver {
    const struct target *target;
    struct snapshot_reader *reader;
    FILE *copy;
};

static void on_chunk(void *data, struct target *target, const char *method, const cJSON *parameters)
{
    (void)method;
    const struct receiver *receiver = data;
    if (target != receiver->target)
        return;
    struct bytes chunk = bytes_of(json_string_at(parameters, "chunk"));
    snapshot_reader_feed(receiver->reader, chunk);
    if (receiver->copy)
        fwrite(chunk.data, 1, chunk.size, receiver->copy);
}

bool capture_and_copy(struct session *session, const struct target *target, enum capture capture,
                      FILE *copy, struct snapshot *snapshot, struct error *error)
{
    // The browser is silent for a long time while it walks a large heap.
    enum { PATIENCE = 10 };
    struct receiver receiver = {target, snapshot_reader_start(error), copy};
    if (!receiver.reader)
        return false;
    session_listen(session, "HeapProfiler.addHeapSnapshotChunk", on_chunk, &receiver);
    double timeout = session_timeout(session);
    session_set_timeout(session, target == session_tab(session) ? timeout * PATIENCE : timeout);
    const char *method = capture == CAPTURE_ALLOCATIONS ? "HeapProfiler.stopTrackingHeapObjects"
                                                        : "HeapProfiler.takeHeapSnapshot";
    bool taken =
        session_do(session, target, method,
                   json_object("b:captureNumericValue", capture == CAPTURE_NUMBERS), error);
    session_set_timeout(session, timeout);
    session_stop_listening(session, on_chunk, &receiver);

    struct error unheeded;
    bool parsed = snapshot_reader_finish(receiver.reader, snapshot, taken ? error : &unheeded);
    if (taken && parsed)
        return true;
    snapshot_free(snapshot);
    return fail_in(error, "cannot take a heap snapshot of %s", target->url);
}

bool capture_snapshot(struct session *session, const struct target *target, enum capture capture,
                      struct snapshot *snapshot, struct error *error)
{
    return capture_and_copy(session, target, capture, NULL, snapshot, error);
}
