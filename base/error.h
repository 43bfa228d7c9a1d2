// Errors as values. A function that can fail takes a `struct error *` last, and returns false or
// NULL once it has filled it. A message says what failed, where, and what to try.
#pragma once

#include <stdbool.h>

#include "base/compiler.h"

struct error {
    char message[2048];
};

// Replaces the message.
void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

// Puts "PREFIX: " in front of the message, to say where a callee's failure happened.
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

// Adds a line below the message, usually what to try.
void error_hint(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

static inline bool error_result(void)
{
    return false;
}

// For `return fail(error, ...)`. Macros, so that static analysis sees that they are false.
#define fail(...) (error_set(__VA_ARGS__), error_result())
#define fail_in(...) (error_prefix(__VA_ARGS__), error_result())
