// Checks the header, then finds and decompresses one frame at a time.
#include "trace/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <zstd.h>
#include <zstd_errors.h>

enum { READ_STEP = 1 << 20 };

struct reader {
    FILE *stream;
    struct buffer input;
    size_t used;     // of `input`
    uint64_t offset; // in the file, of input.data + used
    struct buffer frame;
    uint64_t expanded_size;
    ZSTD_DCtx *decompressor;
};

enum step { STEP_FRAME, STEP_END, STEP_DAMAGED, STEP_FAILED };

static struct bytes unread(const struct reader *reader)
{
    return (struct bytes){reader->input.data + reader->used, reader->input.size - reader->used};
}

static void consume(struct reader *reader, size_t size)
{
    reader->used += size;
    reader->offset += size;
}

// Doubles what is held, so that a large frame is searched for its end only a few times.
static bool read_more(struct reader *reader)
{
    buffer_drop(&reader->input, reader->used);
    reader->used = 0;
    size_t wanted = MAX_OF(reader->input.size, READ_STEP);
    size_t size = fread(buffer_room(&reader->input, wanted), 1, wanted, reader->stream);
    reader->input.size += size;
    return size > 0;
}

static bool read_header(struct reader *reader, const char *name, struct error *error)
{
    if (!read_more(reader) && ferror(reader->stream))
        return fail(error, "cannot read %s: %s", name, strerror(errno));
    struct cursor header = cursor_of(unread(reader));
    struct bytes magic = cursor_bytes(&header, TRACE_MAGIC_SIZE);
    uint64_t version = cursor_fixed(&header, 4);
    if (header.failed || version == 0 || memcmp(magic.data, TRACE_MAGIC, magic.size) != 0) {
        return fail(error, "%s is not a wcause trace%s\nMake one with: wcause record TARGET", name,
                    reader->input.size ? "" : ": it is empty");
    }
    if (version > TRACE_VERSION) {
        return fail(error,
                    "%s has trace format %" PRIu64 ", and this wcause reads up to %d\n"
                    "Upgrade wcause to open it.",
                    name, version, TRACE_VERSION);
    }
    consume(reader, cursor_offset(&header));
    return true;
}

static enum step decompress(struct reader *reader, struct bytes packed, struct error *error)
{
    unsigned long long size = ZSTD_getFrameContentSize(packed.data, packed.size);
    if (size == ZSTD_CONTENTSIZE_UNKNOWN || size == ZSTD_CONTENTSIZE_ERROR)
        return STEP_DAMAGED;
    uint64_t allowed = TRACE_FREE_EXPANSION + (reader->offset + packed.size) * TRACE_MAX_EXPANSION;
    if (size > TRACE_MAX_FRAME || reader->expanded_size + size > allowed) {
        error_set(error, "it expands to %llu MiB, past the limit of %d times the file's size",
                  size >> 20, TRACE_MAX_EXPANSION);
        return STEP_FAILED;
    }
    reader->expanded_size += size;
    reader->frame.size = 0;
    size_t result = ZSTD_decompressDCtx(reader->decompressor, buffer_room(&reader->frame, size),
                                        size, packed.data, packed.size);
    if (ZSTD_isError(result))
        return STEP_DAMAGED;
    reader->frame.size = result;
    return STEP_FRAME;
}

// Leaves the frame's contents in reader->frame, and the size that it has in the file in `size`.
static enum step next_frame(struct reader *reader, size_t *size, struct error *error)
{
    for (;;) {
        struct bytes held = unread(reader);
        *size = ZSTD_findFrameCompressedSize(held.data, held.size);
        if (!ZSTD_isError(*size))
            return decompress(reader, (struct bytes){held.data, *size}, error);
        bool is_short = ZSTD_getErrorCode(*size) == ZSTD_error_srcSize_wrong;
        if (!is_short || held.size > 2 * (size_t)TRACE_MAX_FRAME)
            return STEP_DAMAGED;
        if (read_more(reader))
            continue;
        if (!ferror(reader->stream))
            return STEP_END;
        error_set(error, "%s", strerror(errno));
        return STEP_FAILED;
    }
}

static enum step read_frames(struct reader *reader, struct trace *trace,
                             struct record_visitor visitor, struct error *error)
{
    size_t size;
    enum step step;
    while ((step = next_frame(reader, &size, error)) == STEP_FRAME) {
        struct cursor records = cursor_of(buffer_bytes(&reader->frame));
        if (cursor_left(&records) &&
            !trace_add_records(trace, cursor_uleb(&records), &records, visitor, error))
            return STEP_FAILED;
        consume(reader, size);
    }
    return step;
}

static void warn_of_gaps(struct trace *trace, enum step step, uint64_t offset)
{
    if (step == STEP_DAMAGED)
        trace_warn(trace, "the trace is damaged at byte %" PRIu64 "; what follows was not read",
                   offset);
    else if (!trace->finish_reason)
        trace_warn(trace,
                   "the trace was cut off; it was read to its last whole frame, at byte "
                   "%" PRIu64,
                   offset);
    for (size_t i = 0; i < trace->contexts.count; i++) {
        const struct trace_context *context = &trace->contexts.items[i];
        if (context->lost_records)
            trace_warn(trace, "%" PRIu64 " records of %s were lost: the collector fell behind",
                       context->lost_records, context->url);
    }
}

bool trace_read_stream(struct trace *trace, FILE *stream, const char *name,
                       struct record_visitor visitor, struct error *error)
{
    struct reader reader = {.stream = stream, .decompressor = ZSTD_createDCtx()};
    if (!reader.decompressor)
        memory_exhausted(READ_STEP);
    names_intern(&trace->names, bytes_of(""));

    bool ok = read_header(&reader, name, error);
    if (ok) {
        enum step step = read_frames(&reader, trace, visitor, error);
        if (step == STEP_FAILED)
            ok = fail_in(error, "%s, in the frame at byte %" PRIu64, name, reader.offset);
        else
            warn_of_gaps(trace, step, reader.offset);
    }
    ZSTD_freeDCtx(reader.decompressor);
    buffer_free(&reader.input);
    buffer_free(&reader.frame);
    return ok;
}

bool trace_read(struct trace *trace, const char *path, struct record_visitor visitor,
                struct error *error)
{
    if (string_equal(path, "-"))
        return trace_read_stream(trace, stdin, "standard input", visitor, error);
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return fail(error, "cannot open %s: %s", path, strerror(errno));
    bool ok = trace_read_stream(trace, stream, path, visitor, error);
    fclose(stream);
    return ok;
}

bool is_trace_file(const char *path)
{
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    char magic[TRACE_MAGIC_SIZE];
    bool is_trace =
        fread(magic, sizeof magic, 1, stream) == 1 && memcmp(magic, TRACE_MAGIC, sizeof magic) == 0;
    fclose(stream);
    return is_trace;
}
