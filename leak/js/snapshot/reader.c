// Joins a source of text, on the calling thread, to the parser on another.
#include "leak/js/snapshot/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>
#include <zlib.h>

#include "base/text.h"
#include "leak/js/snapshot/parser.h"

struct snapshot_reader {
    pthread_t thread;
    struct pipe pipe;
    uint8_t *block; // being filled, or NULL
    size_t block_size;

    // The parser's, until it has ended.
    struct snapshot snapshot;
    struct error error;
    bool good;
};

static void *run_parser(void *data)
{
    struct snapshot_reader *reader = data;
    struct input input = {&reader->pipe, digit_kernels()->scan, &reader->error};
    reader->good = snapshot_parse(&input, &reader->snapshot);
    pipe_close(&reader->pipe);
    return NULL;
}

struct snapshot_reader *snapshot_reader_start(struct error *error)
{
    struct snapshot_reader *reader = memory_new(1, sizeof *reader);
    pipe_init(&reader->pipe);
    int failure = pthread_create(&reader->thread, NULL, run_parser, reader);
    if (failure == 0)
        return reader;
    error_set(error, "cannot start a thread to read the snapshot: %s", strerror(failure));
    pipe_free(&reader->pipe);
    free(reader);
    return NULL;
}

static void send_block(struct snapshot_reader *reader)
{
    pipe_send(&reader->pipe, reader->block_size);
    reader->block = NULL;
    reader->block_size = 0;
}

void snapshot_reader_feed(struct snapshot_reader *reader, struct bytes text)
{
    for (size_t fed = 0; fed < text.size;) {
        if (!reader->block)
            reader->block = pipe_room(&reader->pipe);
        if (!reader->block)
            return;
        size_t size = MIN_OF(text.size - fed, PIPE_BLOCK_SIZE - reader->block_size);
        memcpy(reader->block + reader->block_size, text.data + fed, size);
        reader->block_size += size;
        fed += size;
        if (reader->block_size == PIPE_BLOCK_SIZE)
            send_block(reader);
    }
}

bool snapshot_reader_finish(struct snapshot_reader *reader, struct snapshot *snapshot,
                            struct error *error)
{
    send_block(reader);
    pipe_close(&reader->pipe);
    pthread_join(reader->thread, NULL);
    bool good = reader->good;
    if (!good) {
        *error = reader->error;
        snapshot_free(&reader->snapshot);
    }
    *snapshot = reader->snapshot;
    pipe_free(&reader->pipe);
    free(reader);
    return good;
}

static bool check_stream(gzFile file, uint64_t total, struct error *error)
{
    enum { FREE_EXPANSION = 16 << 20 };
    int status;
    gzerror(file, &status);
    if (status == Z_ERRNO)
        return fail(error, "at byte %" PRIu64 ": %s", total, strerror(errno));
    if (status != Z_OK)
        return fail(error, "at byte %" PRIu64 " of its text: the gzip stream is %s", total,
                    status == Z_BUF_ERROR ? "truncated" : "damaged");
    z_off_t packed = gzdirect(file) ? -1 : gzoffset(file);
    if (packed >= 0 && total > FREE_EXPANSION && total / MAX_EXPANSION > (uint64_t)packed)
        return fail(error,
                    "at byte %" PRIu64
                    " of its text: the file expands more than the limit of %d times",
                    total, MAX_EXPANSION);
    return true;
}

// PowerShell saves what is redirected as UTF-16. `start` is what has been read of it.
static bool pump_wide(gzFile file, struct bytes start, struct snapshot_reader *reader,
                      struct error *error)
{
    struct text_encoding encoding = text_encoding_of(start);
    struct buffer saved = {0};
    struct buffer text = {0};
    buffer_append(&saved, start.data, start.size);
    uint64_t total = start.size;
    bool good = true;
    // The pipe has no room once the parser has given up.
    for (int size = 1; good && size > 0 && pipe_room(&reader->pipe);) {
        text.size = 0;
        buffer_drop(&saved, text_narrow(encoding, buffer_bytes(&saved), &text));
        snapshot_reader_feed(reader, buffer_bytes(&text));
        size = gzread(file, buffer_room(&saved, PIPE_BLOCK_SIZE), PIPE_BLOCK_SIZE);
        saved.size += (size_t)MAX_OF(size, 0);
        total += (uint64_t)MAX_OF(size, 0);
        good = check_stream(file, total, error);
    }
    buffer_free(&saved);
    buffer_free(&text);
    return good;
}

// zlib passes a plain file through, and reads large requests straight into the block.
static bool pump(gzFile file, struct snapshot_reader *reader, struct error *error)
{
    uint64_t total = 0;
    for (uint8_t *block; (block = pipe_room(&reader->pipe));) {
        int size = gzread(file, block, PIPE_BLOCK_SIZE);
        struct bytes read = {block, (size_t)MAX_OF(size, 0)};
        total += read.size;
        if (!check_stream(file, total, error))
            return false;
        if (size <= 0)
            break;
        if (total == read.size && text_encoding_of(read).unit > 1)
            return pump_wide(file, read, reader, error);
        pipe_send(&reader->pipe, read.size);
    }
    return true;
}

static bool read_stream(gzFile file, struct snapshot *snapshot, struct error *error)
{
    struct snapshot_reader *reader = snapshot_reader_start(error);
    if (!reader)
        return false;
    struct error stream_error;
    bool pumped = pump(file, reader, &stream_error);
    bool parsed = snapshot_reader_finish(reader, snapshot, error);
    if (!pumped) {
        *error = stream_error;
        snapshot_free(snapshot);
    }
    return pumped && parsed;
}

bool snapshot_read_file(const char *path, struct snapshot *snapshot, struct error *error)
{
    int descriptor = string_equal(path, "-") ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (descriptor < 0)
        return fail(error, "cannot open %s: %s", path, strerror(errno));
    gzFile file = gzdopen(descriptor, "rb");
    if (!file)
        memory_exhausted(0);
    gzbuffer(file, PIPE_BLOCK_SIZE / 4);
    bool good = read_stream(file, snapshot, error);
    gzclose(file);
    return good || fail_in(error, "%s", path);
}
