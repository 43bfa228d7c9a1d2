// Unpacks gzip with zlib, and Brotli with libbrotlidec.
#include "base/compressed.h"

#include <brotli/decode.h>
#include <limits.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/file.h"

enum { STEP = 256 << 10, GZIP_WRAPPER = 16 };

enum outcome { UNPACKED, TRUNCATED, DAMAGED, TOO_LARGE };

bool compressed_is_gzip(struct bytes contents)
{
    return bytes_start_with(contents, "\x1f\x8b");
}

static bool is_module(struct bytes contents)
{
    return contents.size >= 4 && memcmp(contents.data, "\0asm", 4) == 0;
}

static enum outcome unpack_gzip(struct bytes packed, size_t limit, struct buffer *plain)
{
    z_stream stream = {.next_in = packed.data, .avail_in = (uInt)MIN_OF(packed.size, UINT_MAX)};
    if (inflateInit2(&stream, MAX_WBITS + GZIP_WRAPPER) != Z_OK)
        memory_exhausted(0);
    int status = Z_OK;
    while (status == Z_OK && plain->size <= limit) {
        stream.next_out = buffer_room(plain, STEP);
        stream.avail_out = STEP;
        status = inflate(&stream, Z_NO_FLUSH);
        plain->size += STEP - stream.avail_out;
        // A file may be several members, one after another.
        if (status == Z_STREAM_END &&
            compressed_is_gzip((struct bytes){stream.next_in, stream.avail_in}))
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    if (plain->size > limit)
        return TOO_LARGE;
    if (status == Z_STREAM_END)
        return UNPACKED;
    return status == Z_BUF_ERROR ? TRUNCATED : DAMAGED;
}

static enum outcome unpack_brotli(struct bytes packed, size_t limit, struct buffer *plain)
{
    BrotliDecoderState *decoder = BrotliDecoderCreateInstance(NULL, NULL, NULL);
    if (!decoder)
        memory_exhausted(0);
    BrotliDecoderResult status = BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT;
    while (status == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT && plain->size <= limit) {
        uint8_t *out = buffer_room(plain, STEP);
        size_t room = STEP;
        status =
            BrotliDecoderDecompressStream(decoder, &packed.size, &packed.data, &room, &out, NULL);
        plain->size += STEP - room;
    }
    BrotliDecoderDestroyInstance(decoder);
    if (plain->size > limit)
        return TOO_LARGE;
    if (status == BROTLI_DECODER_RESULT_SUCCESS && packed.size == 0)
        return UNPACKED;
    return status == BROTLI_DECODER_RESULT_NEEDS_MORE_INPUT ? TRUNCATED : DAMAGED;
}

bool compressed_unpack_module(struct buffer *contents, const char *name, size_t limit,
                              struct error *error)
{
    struct bytes packed = buffer_bytes(contents);
    if (is_module(packed))
        return true;
    bool is_gzip = compressed_is_gzip(packed);
    struct buffer plain = {0};
    enum outcome outcome = (is_gzip ? unpack_gzip : unpack_brotli)(packed, limit, &plain);
    bool is_packed = is_gzip || is_module(buffer_bytes(&plain)) || string_ends_with(name, ".br");
    if (is_packed && outcome == UNPACKED) {
        buffer_free(contents);
        *contents = plain;
        return true;
    }
    buffer_free(&plain);
    if (!is_packed)
        return true;
    if (outcome == TOO_LARGE)
        return fail(error, "%s unpacks to more than the limit of %zu MiB", name, limit >> 20);
    return fail(error, "%s: the %s stream is %s", name, is_gzip ? "gzip" : "Brotli",
                outcome == TRUNCATED ? "truncated" : "damaged");
}

bool compressed_read_module(const char *path, size_t limit, struct buffer *module,
                            struct error *error)
{
    return file_read(path, limit, module, error) &&
           compressed_unpack_module(module, path, limit, error);
}
