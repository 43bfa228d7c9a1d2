// Growth, number encodings and formatting for buffers.
#include "base/buffer.h"

#include <stdio.h>

#include "base/vec.h"

enum { LONGEST_LEB = 10 };

void buffer_grow(struct buffer *buffer, size_t extra)
{
    if (extra > SIZE_MAX - buffer->size)
        memory_exhausted(SIZE_MAX);
    buffer->data = vec_grow(buffer->data, &buffer->capacity, buffer->size + extra, 1);
}

void buffer_uleb(struct buffer *buffer, uint64_t value)
{
    uint8_t *at = buffer_room(buffer, LONGEST_LEB);
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    buffer->size = (size_t)(at - buffer->data);
}

void buffer_sleb(struct buffer *buffer, int64_t value)
{
    uint8_t *at = buffer_room(buffer, LONGEST_LEB);
    for (; value < -64 || value > 63; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)(value & 0x7f);
    buffer->size = (size_t)(at - buffer->data);
}

void buffer_fixed(struct buffer *buffer, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        buffer_byte(buffer, (uint8_t)(value >> (8 * i)));
}

void buffer_sized(struct buffer *buffer, struct bytes bytes)
{
    buffer_uleb(buffer, bytes.size);
    buffer_append(buffer, bytes.data, bytes.size);
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    char *at = (char *)buffer_room(buffer, 64);
    size_t room = buffer->capacity - buffer->size;
    int length = vsnprintf(at, room, format, arguments);
    if (length > 0) {
        size_t size = (size_t)length;
        if (size >= room)
            vsnprintf((char *)buffer_room(buffer, size + 1), size + 1, format, again);
        buffer->size += size;
    }
    va_end(again);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_drop(struct buffer *buffer, size_t size)
{
    if (size == 0)
        return;
    memmove(buffer->data, buffer->data + size, buffer->size - size);
    buffer->size -= size;
}

const char *buffer_string(struct buffer *buffer)
{
    *buffer_room(buffer, 1) = '\0';
    return (const char *)buffer->data;
}

char *buffer_take(struct buffer *buffer)
{
    *buffer_room(buffer, 1) = '\0';
    char *text = (char *)buffer->data;
    *buffer = (struct buffer){0};
    return text;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

char *string_format(const char *format, ...)
{
    struct buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&buffer, format, arguments);
    va_end(arguments);
    return buffer_take(&buffer);
}
