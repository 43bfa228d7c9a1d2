// Escapes text for markup, and writes the start and end of a page.
#include "viz/html/html.h"

#include <stdlib.h>

#include "base/text.h"

extern const struct bytes page_style_asset;

static bool is_unprintable(uint32_t character)
{
    return (character < 0x20 && character != '\n' && character != '\t') ||
           (character >= 0x7f && character <= 0x9f) || (character | 1) == 0xffff ||
           (character >= 0x202a && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

void html_text(FILE *stream, struct bytes text)
{
    struct buffer shown = {0};
    for (struct cursor cursor = cursor_of(text); cursor_left(&cursor);) {
        uint32_t character = utf8_next(&cursor);
        if (is_unprintable(character))
            buffer_printf(&shown, character < 0x100 ? "\\x%02x" : "\\u%04x", character);
        else if (character == '<' || character == '>' || character == '&')
            buffer_text(&shown, character == '<' ? "&lt;" : character == '>' ? "&gt;" : "&amp;");
        else if (character == '"' || character == '\'')
            buffer_printf(&shown, "&#%u;", character);
        else
            utf8_append(&shown, character);
    }
    fputs(buffer_string(&shown), stream);
    buffer_free(&shown);
}

// Writes the argument of the conversion that follows a "%", and gives the rest of the format.
static const char *write_argument(FILE *stream, const char *format, va_list *arguments)
{
    int decimals = 6;
    if (*format == '.') {
        decimals = format[1] - '0';
        format += 2;
    }
    switch (*format) {
    case 's':
        html_text(stream, bytes_of(va_arg(*arguments, const char *)));
        break;
    case 'd':
        fprintf(stream, "%d", va_arg(*arguments, int));
        break;
    case 'u':
        fprintf(stream, "%u", va_arg(*arguments, unsigned));
        break;
    case 'z':
        fprintf(stream, "%zu", va_arg(*arguments, size_t));
        return format + 2;
    case 'f':
        fprintf(stream, "%.*f", decimals, va_arg(*arguments, double));
        break;
    case '%':
        putc('%', stream);
        break;
    default:
        abort();
    }
    return format + 1;
}

void html_printf(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    while (*format) {
        size_t plain = strcspn(format, "%");
        fwrite(format, 1, plain, stream);
        format += plain;
        if (*format)
            format = write_argument(stream, format + 1, &arguments);
    }
    va_end(arguments);
}

static void write_element(FILE *stream, const char *tag, struct bytes contents)
{
    if (!contents.size)
        return;
    fprintf(stream, "<%s>\n", tag);
    fwrite(contents.data, 1, contents.size, stream);
    fprintf(stream, "</%s>\n", tag);
}

void html_begin(FILE *stream, const char *title, struct bytes style)
{
    html_printf(stream,
                "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
                "<link rel=\"icon\" href=\"data:,\">\n<title>%s</title>\n",
                title);
    write_element(stream, "style", page_style_asset);
    write_element(stream, "style", style);
    fputs("</head>\n<body>\n", stream);
}

void html_end(FILE *stream, struct bytes script)
{
    write_element(stream, "script", script);
    fputs("</body>\n</html>\n", stream);
}
