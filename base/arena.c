// A bump allocator over a list of chunks.
#include "base/arena.h"

#include <stdalign.h>
#include <stdlib.h>

#include "base/buffer.h"

enum { CHUNK_SIZE = 64 * 1024 };

struct arena_chunk {
    struct arena_chunk *previous;
    max_align_t data[];
};

static uint8_t *add_chunk(struct arena *arena, size_t size)
{
    struct arena_chunk *chunk = memory_new(1, sizeof *chunk + size);
    chunk->previous = arena->chunks;
    arena->chunks = chunk;
    return (uint8_t *)chunk->data;
}

static void *take(struct arena *arena, size_t size, size_t alignment)
{
    // A large request gets its own chunk, so the rest of the current one is not wasted.
    if (size > CHUNK_SIZE / 4)
        return add_chunk(arena, size);
    size_t padding = -(uintptr_t)arena->next & (alignment - 1);
    if (!arena->next || padding + size > arena->left) {
        arena->next = add_chunk(arena, CHUNK_SIZE);
        arena->left = CHUNK_SIZE;
        padding = 0;
    }
    uint8_t *memory = arena->next + padding;
    arena->next = memory + size;
    arena->left -= padding + size;
    return memory;
}

void *arena_new(struct arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX)
        memory_exhausted(SIZE_MAX);
    return take(arena, total, alignof(max_align_t));
}

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_new(arena, count, size);
    if (count && size)
        memcpy(copy, items, count * size);
    return copy;
}

char *arena_text(struct arena *arena, struct bytes bytes)
{
    char *copy = take(arena, bytes.size + 1, 1);
    if (bytes.size)
        memcpy(copy, bytes.data, bytes.size);
    return copy;
}

char *arena_string(struct arena *arena, const char *text)
{
    return arena_text(arena, bytes_of(text));
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    struct buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&buffer, format, arguments);
    va_end(arguments);
    char *text = arena_text(arena, buffer_bytes(&buffer));
    buffer_free(&buffer);
    return text;
}

void arena_free(struct arena *arena)
{
    while (arena->chunks) {
        struct arena_chunk *previous = arena->chunks->previous;
        free(arena->chunks);
        arena->chunks = previous;
    }
    *arena = (struct arena){0};
}
