// Memory that is freed all at once. A zeroed arena is empty; its owner calls arena_free.
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"
#include "base/memory.h"

struct arena {
    struct arena_chunk *chunks;
    uint8_t *next;
    size_t left;
};

// Zeroed, and aligned for any type.
void *arena_new(struct arena *arena, size_t count, size_t size) NEVER_NULL;
void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size) NEVER_NULL;

// These three give NUL-terminated strings.
char *arena_text(struct arena *arena, struct bytes bytes) NEVER_NULL;
char *arena_string(struct arena *arena, const char *text) NEVER_NULL;
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3) NEVER_NULL;

void arena_free(struct arena *arena);
