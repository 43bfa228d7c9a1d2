// Gathers each context's records and compresses them into frames.
#include "trace/writer.h"

#include <errno.h>
#include <zstd.h>

#include "base/map.h"
#include "base/vec.h"

enum { FRAME_TARGET = 1 << 20, COMPRESSION_LEVEL = 2 };

struct trace_writer {
    struct output output;
    ZSTD_CCtx *compressor;
    VEC(struct buffer) frames; // one a context, not yet written; each starts with its key
    struct map frame_by_key;
    struct buffer packed;
    uint64_t file_size;
    uint64_t expanded_size;
    bool failed;
    struct error failure;
};

static void note_write_failure(struct trace_writer *writer)
{
    if (!writer->failed)
        error_set(&writer->failure, "cannot write %s: %s", writer->output.path, strerror(errno));
    writer->failed = true;
}

static void write_packed(struct trace_writer *writer)
{
    struct buffer *packed = &writer->packed;
    if (!writer->failed && writer->output.stream &&
        fwrite(packed->data, 1, packed->size, writer->output.stream) != packed->size)
        note_write_failure(writer);
    writer->file_size += packed->size;
    packed->size = 0;
}

// Keeps the file large enough for the reader to accept the next `size` bytes of records.
static void pad_for(struct trace_writer *writer, size_t size, size_t packed_size)
{
    writer->expanded_size += size;
    if (writer->expanded_size <= TRACE_FREE_EXPANSION)
        return;
    uint64_t needed = (writer->expanded_size - TRACE_FREE_EXPANSION) / TRACE_MAX_EXPANSION + 1;
    if (needed <= writer->file_size + packed_size)
        return;
    size_t padding = (size_t)(needed - writer->file_size - packed_size);
    struct buffer frame = writer->packed;
    writer->packed = (struct buffer){0};
    buffer_fixed(&writer->packed, TRACE_PADDING_MAGIC, 4);
    buffer_fixed(&writer->packed, padding, 4);
    memset(buffer_room(&writer->packed, padding), 0, padding);
    writer->packed.size += padding;
    write_packed(writer);
    buffer_free(&writer->packed);
    writer->packed = frame;
}

static void write_frame(struct trace_writer *writer, struct buffer *frame)
{
    size_t bound = ZSTD_compressBound(frame->size);
    size_t size = ZSTD_compress2(writer->compressor, buffer_room(&writer->packed, bound), bound,
                                 frame->data, frame->size);
    if (ZSTD_isError(size))
        memory_exhausted(bound);
    writer->packed.size = size;
    pad_for(writer, frame->size, size);
    write_packed(writer);
    buffer_free(frame);
}

struct trace_writer *trace_writer_open(const char *path, enum output_access access,
                                       struct error *error)
{
    struct output output;
    if (!output_open(&output, path, access, error))
        return NULL;
    struct trace_writer *writer = memory_new(1, sizeof *writer);
    writer->output = output;
    writer->compressor = ZSTD_createCCtx();
    if (!writer->compressor)
        memory_exhausted(FRAME_TARGET);
    ZSTD_CCtx_setParameter(writer->compressor, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
    ZSTD_CCtx_setParameter(writer->compressor, ZSTD_c_checksumFlag, 1);
    buffer_append(&writer->packed, TRACE_MAGIC, TRACE_MAGIC_SIZE);
    buffer_fixed(&writer->packed, TRACE_VERSION, 4);
    write_packed(writer);
    return writer;
}

void trace_writer_add(struct trace_writer *writer, uint64_t key, struct bytes records)
{
    uint32_t index = map_get_or_set(&writer->frame_by_key, key, (uint32_t)writer->frames.count);
    if (index == writer->frames.count)
        vec_push(&writer->frames, (struct buffer){0});
    struct buffer *frame = &writer->frames.items[index];
    if (frame->size == 0)
        buffer_uleb(frame, key);
    buffer_append(frame, records.data, records.size);
    if (frame->size >= FRAME_TARGET)
        write_frame(writer, frame);
}

void trace_writer_warn(struct trace_writer *writer, const char *text)
{
    struct buffer records = {0};
    warning_record_write(&records, (struct warning_record){bytes_of(text)});
    trace_writer_add(writer, COLLECTOR_KEY, buffer_bytes(&records));
    buffer_free(&records);
}

bool trace_writer_flush(struct trace_writer *writer, struct error *error)
{
    for (size_t i = 0; i < writer->frames.count; i++) {
        if (writer->frames.items[i].size)
            write_frame(writer, &writer->frames.items[i]);
    }
    writer->frames.count = 0;
    map_free(&writer->frame_by_key);
    if (fflush(writer->output.stream) != 0)
        note_write_failure(writer);
    if (writer->failed)
        *error = writer->failure;
    return !writer->failed;
}

bool trace_writer_publish(struct trace_writer *writer, struct error *error)
{
    return trace_writer_flush(writer, error) && output_publish(&writer->output, error);
}

bool trace_writer_finish(struct trace_writer *writer, const char *reason, struct error *error)
{
    // Flushed first, so that the last frame of the file is the one that says it is whole.
    if (!trace_writer_flush(writer, error))
        return false;
    struct buffer records = {0};
    finish_record_write(&records, (struct finish_record){bytes_of(reason)});
    trace_writer_add(writer, COLLECTOR_KEY, buffer_bytes(&records));
    buffer_free(&records);
    return trace_writer_flush(writer, error) && output_commit(&writer->output, error);
}

uint64_t trace_writer_size(const struct trace_writer *writer)
{
    return writer->file_size;
}

void trace_writer_free(struct trace_writer *writer)
{
    if (!writer)
        return;
    output_discard(&writer->output);
    for (size_t i = 0; i < writer->frames.count; i++)
        buffer_free(&writer->frames.items[i]);
    vec_free(&writer->frames);
    map_free(&writer->frame_by_key);
    buffer_free(&writer->packed);
    ZSTD_freeCCtx(writer->compressor);
    free(writer);
}
