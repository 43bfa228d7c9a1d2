// Gathers each instance's log from the records of a trace.
#include "replay/build/recording.h"

#include <inttypes.h>

#include "wasm/record/log.h"

enum { MAX_INSTANCES = 1 << 20 };

static uint64_t instance_key(uint32_t context, uint32_t instance)
{
    return (uint64_t)context << 32 | instance;
}

static uint32_t count_in(const struct recordings *recordings, uint32_t context)
{
    uint32_t count = map_get(&recordings->per_context, context);
    return count == NO_INDEX ? 0 : count;
}

static struct recording *find(struct recordings *recordings, uint32_t context, uint64_t instance)
{
    if (instance == 0 || instance > count_in(recordings, context))
        return NULL;
    uint32_t index = map_get(&recordings->by_id, instance_key(context, (uint32_t)instance));
    return &recordings->instances.items[index];
}

static bool add_instance(struct recordings *recordings, uint32_t context,
                         struct recording_record made, struct error *error)
{
    if (recordings->instances.count == MAX_INSTANCES)
        return fail(error, "the trace records more than %d instances", MAX_INSTANCES);
    uint32_t instance = count_in(recordings, context) + 1;
    map_set(&recordings->per_context, context, instance);
    map_set(&recordings->by_id, instance_key(context, instance),
            (uint32_t)recordings->instances.count);
    vec_push(&recordings->instances, (struct recording){context, instance, made.module, made.time});
    return true;
}

static void add_log(struct recordings *recordings, uint32_t context,
                    struct recording_log_record log)
{
    struct recording *recording = find(recordings, context, log.instance);
    if (!recording)
        return;
    vec_push(&recording->pieces, (struct log_piece){recordings->marks.count, recording->log.size});
    recording->last_call = log.last_call;
    buffer_append(&recording->log, log.bytes.data, log.bytes.size);
}

static void add_stop(struct recordings *recordings, uint32_t context,
                     struct recording_stop_record stop)
{
    struct recording *recording = find(recordings, context, stop.instance);
    if (recording && !recording->stop_reason)
        recording->stop_reason = memory_copy(stop.reason.data, stop.reason.size);
}

static bool check_version(struct recordings *recordings, uint64_t version, struct error *error)
{
    recordings->replayable = true;
    return version == LOG_VERSION ||
           fail(error, "its replay data has version %" PRIu64 ", and this wcause reads version %d",
                version, LOG_VERSION);
}

static bool visit(void *data, uint32_t context, struct record *record, struct error *error)
{
    struct recordings *recordings = data;
    struct cursor *payload = &record->payload;
    if (context == NO_INDEX)
        return true;
    switch (record->type) {
    case RECORD_REPLAYABLE:
        return check_version(recordings, replayable_record_read(payload).version, error);
    case RECORD_RECORDING:
        return add_instance(recordings, context, recording_record_read(payload), error);
    case RECORD_RECORDING_LOG:
        add_log(recordings, context, recording_log_record_read(payload));
        return true;
    case RECORD_RECORDING_STOP:
        add_stop(recordings, context, recording_stop_record_read(payload));
        return true;
    case RECORD_RECORDING_MARK: {
        struct recording_mark_record mark = recording_mark_record_read(payload);
        vec_push(&recordings->marks, (struct log_mark){context, mark.event, mark.name});
        return true;
    }
    default:
        return true;
    }
}

struct record_visitor recordings_visitor(struct recordings *recordings)
{
    return (struct record_visitor){visit, recordings};
}

static int compare_instances(const void *a, const void *b)
{
    const struct recording *left = a;
    const struct recording *right = b;
    if (left->time_us != right->time_us)
        return left->time_us < right->time_us ? -1 : 1;
    uint64_t left_key = instance_key(left->context, left->number);
    return left_key < instance_key(right->context, right->number) ? -1 : 1;
}

void recordings_sort(struct recordings *recordings, const struct trace *trace)
{
    for (size_t i = 0; i < recordings->instances.count; i++) {
        struct recording *recording = &recordings->instances.items[i];
        recording->time_us += trace->contexts.items[recording->context].origin_us;
    }
    vec_sort(&recordings->instances, compare_instances);
    map_free(&recordings->by_id);
}

const char *recording_name(const struct recording *recording, const struct trace *trace)
{
    const struct trace_module *module = trace_module(trace, recording->context, recording->module);
    return module ? module->name : "an unknown module";
}

size_t recording_size_at_mark(const struct recording *recording, size_t mark)
{
    for (size_t i = 0; i < recording->pieces.count; i++)
        if (recording->pieces.items[i].marks_before > mark)
            return recording->pieces.items[i].offset;
    return recording->log.size;
}

bool recordings_check(const struct recordings *recordings, struct error *error)
{
    if (!recordings->replayable) {
        error_set(error, "the trace holds no replay data");
        error_hint(error, "Record it again with: wcause record --replayable TARGET");
        return false;
    }
    return recordings->instances.count > 0 ||
           fail(error, "the page instantiated no Wasm module while it was recorded");
}

void recordings_free(struct recordings *recordings)
{
    for (size_t i = 0; i < recordings->instances.count; i++) {
        struct recording *recording = &recordings->instances.items[i];
        buffer_free(&recording->log);
        vec_free(&recording->pieces);
        free(recording->stop_reason);
    }
    vec_free(&recordings->instances);
    vec_free(&recordings->marks);
    map_free(&recordings->by_id);
    map_free(&recordings->per_context);
}
