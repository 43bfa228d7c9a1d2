// Allocation that never returns NULL. The caller frees the results with free().
//
// Parsers bound sizes by their input before they allocate, so exhaustion means that the machine is
// full. It goes to one handler, which the program installs and which must not return.
#pragma once

#include <stddef.h>

#define NEVER_NULL __attribute__((returns_nonnull, warn_unused_result))

void memory_on_exhaustion(void (*handler)(size_t wanted));
_Noreturn void memory_exhausted(size_t wanted);

// Zeroed.
void *memory_new(size_t count, size_t size) NEVER_NULL;

// As realloc: new bytes are not zeroed.
void *memory_resize(void *memory, size_t count, size_t size) NEVER_NULL;

// A copy of `size` bytes, with a NUL after them.
char *memory_copy(const void *data, size_t size) NEVER_NULL;
char *string_copy(const char *text) NEVER_NULL;
