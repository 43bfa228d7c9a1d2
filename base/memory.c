// Checked allocation.
#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void (*exhaustion_handler)(size_t wanted);

void memory_on_exhaustion(void (*handler)(size_t wanted))
{
    exhaustion_handler = handler;
}

_Noreturn void memory_exhausted(size_t wanted)
{
    if (exhaustion_handler)
        exhaustion_handler(wanted);
    abort();
}

// Never 0, for which an allocator may return NULL.
static size_t total_size(size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX)
        memory_exhausted(SIZE_MAX);
    return total ? total : 1;
}

void *memory_new(size_t count, size_t size)
{
    size_t total = total_size(count, size);
    void *memory = calloc(1, total);
    if (!memory)
        memory_exhausted(total);
    return memory;
}

void *memory_resize(void *memory, size_t count, size_t size)
{
    size_t total = total_size(count, size);
    void *resized = realloc(memory, total);
    if (!resized)
        memory_exhausted(total);
    return resized;
}

char *memory_copy(const void *data, size_t size)
{
    char *copy = memory_resize(NULL, size + 1, 1);
    if (size)
        memcpy(copy, data, size);
    copy[size] = '\0';
    return copy;
}

char *string_copy(const char *text)
{
    return memory_copy(text, strlen(text));
}
