// Formats error messages.
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(struct error *error, const char *text)
{
    size_t used = strlen(error->message);
    size_t size = MIN_OF(strlen(text), sizeof error->message - used - 1);
    memcpy(error->message + used, text, size);
    error->message[used + size] = '\0';
}

void error_set(struct error *error, const char *format, ...)
{
    // Formatted aside, since an argument may be the old message.
    struct error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void error_prefix(struct error *error, const char *format, ...)
{
    struct error joined;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(joined.message, sizeof joined.message / 2, format, arguments);
    va_end(arguments);
    append(&joined, ": ");
    append(&joined, error->message);
    *error = joined;
}

void error_hint(struct error *error, const char *format, ...)
{
    struct error hint;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(hint.message, sizeof hint.message, format, arguments);
    va_end(arguments);
    append(error, "\n");
    append(error, hint.message);
}
