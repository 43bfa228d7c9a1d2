// Progress, warnings and errors, on standard error.
#pragma once

#include "base/error.h"
#include "base/names.h"

void say(const char *format, ...) PRINTF_LIKE(1, 2);
void say_line(const char *line);
void say_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void say_warnings(const struct names *warnings);
void say_error(const struct error *error);

// On a terminal, a line that the next message replaces; elsewhere a line like any other.
void say_progress(const char *format, ...) PRINTF_LIKE(1, 2);

// Clears that line, before results are written.
void end_progress(void);
