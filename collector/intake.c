// Orders, checks and scrubs batches.
#include "collector/intake.h"

#include "base/credentials.h"

enum { MAX_EARLY_SIZE = 1 << 30, MAX_EARLY_BATCHES = 1 << 14 };

#define FLUSH_SECONDS 0.25

static const char LOST[] = "the last records of a page or worker never arrived";

static void drop_early(struct intake_stream *stream)
{
    for (size_t i = 0; i < stream->early.count; i++)
        buffer_free(&stream->early.items[i].records);
    vec_free(&stream->early);
}

static void break_stream(struct intake *intake, struct intake_stream *stream, const char *warning)
{
    trace_writer_warn(intake->writer, warning);
    stream->broken = true;
    drop_early(stream);
}

// In `space`, which the next call reuses.
static struct bytes scrubbed_text(struct buffer *space, struct bytes text)
{
    space->size = 0;
    url_append_scrubbed(space, text);
    return buffer_bytes(space);
}

// Each of these appends a record without its credentials.
typedef void record_scrubber(struct buffer *scrubbed, struct record record, struct buffer *space);

// For the records whose one field is text.
static void scrub_text(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    size_t start = scrubbed->size;
    buffer_sized(scrubbed, scrubbed_text(space, string_record_read(&record.payload).text));
    record_seal(scrubbed, start, (enum record_type)record.type);
}

static void scrub_resource(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    struct resource_record resource = resource_record_read(&record.payload);
    resource.url = scrubbed_text(space, resource.url);
    resource_record_write(scrubbed, resource);
    size_t size = resource.bytes.size;
    bool is_wasm = size >= 4 && memcmp(resource.bytes.data, "\0asm", 4) == 0;
    if (!is_wasm)
        url_mask_credentials(scrubbed->data + scrubbed->size - size, size);
}

static void scrub_preview(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    (void)space;
    struct preview_record preview = preview_record_read(&record.payload);
    preview_record_write(scrubbed, preview);
    url_mask_preview(scrubbed->data + scrubbed->size - preview.bytes.size, preview.bytes.size);
}

static void scrub_pool(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    struct pool_record pool = pool_record_read(&record.payload);
    pool.name = scrubbed_text(space, pool.name);
    pool_record_write(scrubbed, pool);
}

static void scrub_probe_hit(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    struct probe_hit_record hit = probe_hit_record_read(&record.payload);
    hit.detail = scrubbed_text(space, hit.detail);
    probe_hit_record_write(scrubbed, hit);
}

static void scrub_loop_state(struct buffer *scrubbed, struct record record, struct buffer *space)
{
    struct loop_state_record state = loop_state_record_read(&record.payload);
    state.name = scrubbed_text(space, state.name);
    loop_state_record_write(scrubbed, state);
}

// The texts of other records are ids of strings, or were scrubbed as they were made.
static record_scrubber *const SCRUBBERS[] = {
    [RECORD_STRING] = scrub_text,
    [RECORD_WARNING] = scrub_text,
    [RECORD_RESOURCE] = scrub_resource,
    [RECORD_PREVIEW] = scrub_preview,
    [RECORD_POOL] = scrub_pool,
    [RECORD_PROBE_HIT] = scrub_probe_hit,
    [RECORD_LOOP_STATE] = scrub_loop_state,
};

// Leaves the records in intake->scrubbed. False if they are not whole.
static bool scrub(struct intake *intake, struct bytes records)
{
    struct buffer *scrubbed = &intake->scrubbed;
    struct buffer space = {0};
    scrubbed->size = 0;
    struct cursor cursor = cursor_of(records);
    const uint8_t *copied = cursor.at;
    const uint8_t *start = cursor.at;
    for (struct record record; record_next(&cursor, &record); start = cursor.at) {
        if (record.type >= LENGTH_OF(SCRUBBERS) || !SCRUBBERS[record.type])
            continue;
        buffer_append(scrubbed, copied, (size_t)(start - copied));
        SCRUBBERS[record.type](scrubbed, record, &space);
        copied = cursor.at;
    }
    buffer_append(scrubbed, copied, (size_t)(cursor.at - copied));
    buffer_free(&space);
    return !cursor.failed;
}

static void write_batch(struct intake *intake, struct intake_stream *stream, uint64_t key,
                        struct bytes records)
{
    if (!scrub(intake, records)) {
        break_stream(intake, stream,
                     "a page or worker sent malformed records; the rest are left out");
        return;
    }
    stream->batches++;
    trace_writer_add(intake->writer, key, buffer_bytes(&intake->scrubbed));

    // An observer may write to the trace, which reuses the buffer.
    struct buffer written = intake->scrubbed;
    intake->scrubbed = (struct buffer){0};
    for (size_t i = 0; i < intake->observers.count; i++) {
        struct intake_observer observer = intake->observers.items[i];
        struct cursor cursor = cursor_of(buffer_bytes(&written));
        for (struct record record; record_next(&cursor, &record);)
            observer.observe(observer.data, key, &record);
    }
    buffer_free(&written);
}

static void write_early_batches(struct intake *intake, struct intake_stream *stream, uint64_t key)
{
    for (size_t i = 0; i < stream->early.count;) {
        struct early_batch early = stream->early.items[i];
        if (early.number != stream->batches) {
            i++;
            continue;
        }
        stream->early.items[i] = vec_pop(&stream->early);
        stream->early_size -= early.records.size;
        write_batch(intake, stream, key, buffer_bytes(&early.records));
        buffer_free(&early.records);
        i = 0;
    }
}

static void hold(struct intake *intake, struct intake_stream *stream, uint64_t number,
                 struct bytes records)
{
    stream->early_size += records.size;
    if (stream->early_size > MAX_EARLY_SIZE || stream->early.count >= MAX_EARLY_BATCHES) {
        break_stream(intake, stream, LOST);
        return;
    }
    vec_push(&stream->early, (struct early_batch){number});
    buffer_append(&vec_last(&stream->early).records, records.data, records.size);
}

uint64_t intake_add(struct intake *intake, struct bytes batch)
{
    struct cursor cursor = cursor_of(batch);
    uint64_t key = cursor_uleb(&cursor);
    uint64_t number = cursor_uleb(&cursor);
    struct bytes records = cursor_bytes(&cursor, cursor_left(&cursor));
    if (cursor.failed || key == COLLECTOR_KEY)
        return 0;

    uint32_t index = map_get(&intake->stream_by_key, key);
    if (index == NO_INDEX) {
        if (intake->streams.count == TRACE_MAX_CONTEXTS) {
            trace_writer_warn(intake->writer,
                              "there were too many frames and workers to trace all");
            return 0;
        }
        index = (uint32_t)intake->streams.count;
        map_set(&intake->stream_by_key, key, index);
        vec_push(&intake->streams, (struct intake_stream){0});
    }
    struct intake_stream *stream = &intake->streams.items[index];
    if (stream->broken || number < stream->batches)
        return key;
    if (number > stream->batches) {
        hold(intake, stream, number, records);
        return key;
    }
    write_batch(intake, stream, key, records);
    write_early_batches(intake, stream, key);
    return key;
}

bool intake_has(const struct intake *intake, uint64_t key, uint64_t batches)
{
    uint32_t index = map_get(&intake->stream_by_key, key);
    if (index == NO_INDEX)
        return batches == 0;
    return intake->streams.items[index].broken || intake->streams.items[index].batches >= batches;
}

void intake_add_own(struct intake *intake, struct bytes records)
{
    if (scrub(intake, records))
        trace_writer_add(intake->writer, COLLECTOR_KEY, buffer_bytes(&intake->scrubbed));
}

bool intake_tick(struct intake *intake, double now, struct error *error)
{
    if (now - intake->flushed_at < FLUSH_SECONDS)
        return true;
    intake->flushed_at = now;
    return trace_writer_flush(intake->writer, error);
}

bool intake_finish(struct intake *intake, const char *reason, struct error *error)
{
    for (size_t i = 0; i < intake->streams.count; i++) {
        if (intake->streams.items[i].early.count)
            break_stream(intake, &intake->streams.items[i], LOST);
    }
    return trace_writer_finish(intake->writer, reason, error);
}

void intake_free(struct intake *intake)
{
    for (size_t i = 0; i < intake->streams.count; i++)
        drop_early(&intake->streams.items[i]);
    vec_free(&intake->streams);
    map_free(&intake->stream_by_key);
    vec_free(&intake->observers);
    buffer_free(&intake->scrubbed);
}
