// Writes to standard error.
#include "cli/messages.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/credentials.h"
#include "viz/terminal.h"

static bool progress_is_shown;

void end_progress(void)
{
    if (progress_is_shown)
        fputs("\r\x1b[K", stderr);
    progress_is_shown = false;
}

PRINTF_LIKE(2, 0) static void print(const char *heading, const char *format, va_list arguments)
{
    struct terminal terminal = terminal_of(stderr);
    struct buffer text = {0};
    buffer_vprintf(&text, format, arguments);
    end_progress();
    if (heading)
        terminal_print(&terminal, STYLE_WARNING, "%s", heading);
    char *shown = url_without_credentials(buffer_string(&text));
    terminal_print(&terminal, STYLE_PLAIN, "%s", shown);
    free(shown);
    buffer_free(&text);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print(NULL, format, arguments);
    va_end(arguments);
    putc('\n', stderr);
}

void say_line(const char *line)
{
    say("%s", line);
}

void say_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print("warning: ", format, arguments);
    va_end(arguments);
    putc('\n', stderr);
}

void say_warnings(const struct names *warnings)
{
    for (uint32_t i = 0; i < warnings->texts.count; i++)
        say_warning("%s", names_text(warnings, i));
}

void say_progress(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print(NULL, format, arguments);
    va_end(arguments);
    progress_is_shown = isatty(STDERR_FILENO);
    if (!progress_is_shown)
        putc('\n', stderr);
}

void say_error(const struct error *error)
{
    struct terminal terminal = terminal_of(stderr);
    end_progress();
    terminal_print(&terminal, STYLE_BAD, "wcause: ");
    char *message = url_without_credentials(error->message);
    for (const char *line = message;; line++) {
        int size = (int)strcspn(line, "\n");
        terminal_print(&terminal, STYLE_PLAIN, "%s%.*s\n", line == message ? "" : "  ", size, line);
        line += size;
        if (!*line)
            break;
    }
    free(message);
}
