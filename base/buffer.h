// Builds bytes or text. A zeroed buffer is empty; its owner calls buffer_free or buffer_take.
#pragma once

#include <stdarg.h>

#include "base/bytes.h"
#include "base/compiler.h"
#include "base/memory.h"

struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
};

void buffer_grow(struct buffer *buffer, size_t extra);

// Room for `extra` more bytes. The caller adds to `size` what it then writes there.
static inline uint8_t *buffer_room(struct buffer *buffer, size_t extra)
{
    if (UNLIKELY(!buffer->data || extra > buffer->capacity - buffer->size))
        buffer_grow(buffer, extra);
    return buffer->data + buffer->size;
}

static inline void buffer_byte(struct buffer *buffer, uint8_t byte)
{
    *buffer_room(buffer, 1) = byte;
    buffer->size++;
}

static inline void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    if (size == 0)
        return;
    memcpy(buffer_room(buffer, size), data, size);
    buffer->size += size;
}

static inline void buffer_text(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

static inline struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){buffer->data, buffer->size};
}

// The encodings that cursor.h reads.
void buffer_uleb(struct buffer *buffer, uint64_t value);
void buffer_sleb(struct buffer *buffer, int64_t value);
void buffer_fixed(struct buffer *buffer, uint64_t value, size_t size);
void buffer_sized(struct buffer *buffer, struct bytes bytes);

void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

// Removes the first `size` bytes.
void buffer_drop(struct buffer *buffer, size_t size);

// The contents with a NUL after them, valid until the buffer next changes.
const char *buffer_string(struct buffer *buffer);

// As buffer_string, but the caller now owns the memory, and the buffer is empty.
char *buffer_take(struct buffer *buffer) NEVER_NULL;

void buffer_free(struct buffer *buffer);

// A formatted string, which the caller frees.
char *string_format(const char *format, ...) PRINTF_LIKE(1, 2) NEVER_NULL;
