// The bounds-checked reader through which all untrusted bytes pass. It borrows its bytes.
//
// Failure is sticky: a bad read returns zero, sets `failed` and leaves nothing to read, so a parser
// may read a whole structure and check once. cursor_offset then tells where it went wrong.
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"

struct cursor {
    const uint8_t *origin; // offsets count from here
    const uint8_t *at;
    const uint8_t *end;
    bool failed;
};

static inline struct cursor cursor_of(struct bytes bytes)
{
    const uint8_t *data = bytes.data ? bytes.data : (const uint8_t *)"";
    return (struct cursor){data, data, data + bytes.size, false};
}

static inline size_t cursor_left(const struct cursor *cursor)
{
    return (size_t)(cursor->end - cursor->at);
}

static inline size_t cursor_offset(const struct cursor *cursor)
{
    return (size_t)(cursor->at - cursor->origin);
}

static inline void cursor_fail(struct cursor *cursor)
{
    cursor->failed = true;
    cursor->end = cursor->at;
}

// The next byte without taking it, or -1 at the end.
static inline int cursor_peek(const struct cursor *cursor)
{
    return cursor->at < cursor->end ? *cursor->at : -1;
}

static inline uint8_t cursor_byte(struct cursor *cursor)
{
    if (LIKELY(cursor->at < cursor->end))
        return *cursor->at++;
    cursor_fail(cursor);
    return 0;
}

static inline struct bytes cursor_bytes(struct cursor *cursor, uint64_t size)
{
    if (UNLIKELY(size > cursor_left(cursor))) {
        cursor_fail(cursor);
        size = 0;
    }
    struct bytes bytes = {cursor->at, (size_t)size};
    cursor->at += size;
    return bytes;
}

// Takes `size` bytes as a cursor of their own, whose offsets still count from the same origin.
static inline struct cursor cursor_slice(struct cursor *cursor, uint64_t size)
{
    struct bytes bytes = cursor_bytes(cursor, size);
    return (struct cursor){cursor->origin, bytes.data, bytes.data + bytes.size, cursor->failed};
}

// A little-endian number of `size` bytes, 8 at most.
static inline uint64_t cursor_fixed(struct cursor *cursor, size_t size)
{
    struct bytes bytes = cursor_bytes(cursor, size);
    uint64_t value = 0;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    if (LIKELY(bytes.size == size))
        memcpy(&value, bytes.data, size);
#else
    for (size_t i = 0; i < bytes.size; i++)
        value |= (uint64_t)bytes.data[i] << (8 * i);
#endif
    return value;
}

// Unsigned LEB128 of up to 64 bits.
static inline uint64_t cursor_uleb(struct cursor *cursor)
{
    if (LIKELY(cursor->at < cursor->end && *cursor->at < 0x80))
        return *cursor->at++;
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && cursor->at < cursor->end; shift += 7) {
        uint8_t byte = *cursor->at++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80 && (shift < 63 || byte <= 1))
            return value;
    }
    cursor_fail(cursor);
    return 0;
}

static inline uint32_t cursor_uleb32(struct cursor *cursor)
{
    uint64_t value = cursor_uleb(cursor);
    if (LIKELY(value <= UINT32_MAX))
        return (uint32_t)value;
    cursor_fail(cursor);
    return 0;
}

// Signed LEB128 of up to 64 bits.
static inline int64_t cursor_sleb(struct cursor *cursor)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && cursor->at < cursor->end; shift += 7) {
        uint8_t byte = *cursor->at++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte >= 0x80)
            continue;
        if (shift < 57 && (byte & 0x40))
            value |= UINT64_MAX << (shift + 7);
        return (int64_t)value;
    }
    cursor_fail(cursor);
    return 0;
}

// Bytes that follow their LEB128 length.
static inline struct bytes cursor_sized(struct cursor *cursor)
{
    return cursor_bytes(cursor, cursor_uleb(cursor));
}
