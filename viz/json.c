// Writes JSON values, commas and line breaks.
#include "viz/json.h"

#include <inttypes.h>
#include <math.h>

#include "base/text.h"

static bool needs_escape(uint32_t character)
{
    return character < 0x20 || character == '<' || (character >= 0x7f && character <= 0x9f) ||
           character == 0x2028 || character == 0x2029 || character == REPLACEMENT_CHARACTER;
}

static void write_quoted(FILE *stream, struct bytes text)
{
    struct cursor cursor = cursor_of(text);
    const uint8_t *plain = cursor.at;
    putc('"', stream);
    while (cursor_left(&cursor)) {
        const uint8_t *start = cursor.at;
        uint32_t character = utf8_next(&cursor);
        if (character != '"' && character != '\\' && !needs_escape(character))
            continue;
        fwrite(plain, 1, (size_t)(start - plain), stream);
        plain = cursor.at;
        if (character == '\n')
            fputs("\\n", stream);
        else
            fprintf(stream, needs_escape(character) ? "\\u%04x" : "\\%c", character);
    }
    fwrite(plain, 1, (size_t)(cursor.at - plain), stream);
    putc('"', stream);
}

static void begin_value(struct json *json, const char *key)
{
    if (json->needs_comma)
        putc(',', json->stream);
    bool own_line = json->depth > 0 && json->depth <= json->line_depth;
    if (own_line)
        fprintf(json->stream, "\n%*s", (int)json->depth * 2, "");
    if (key) {
        write_quoted(json->stream, bytes_of(key));
        fputs(own_line ? ": " : ":", json->stream);
    }
    json->needs_comma = true;
}

static void open_with(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    putc(bracket, json->stream);
    json->depth++;
    json->needs_comma = false;
}

static void close_with(struct json *json, char bracket)
{
    json->depth--;
    if (json->needs_comma && json->depth < json->line_depth)
        fprintf(json->stream, "\n%*s", (int)json->depth * 2, "");
    putc(bracket, json->stream);
    json->needs_comma = json->depth > 0;
    if (json->depth == 0)
        putc('\n', json->stream);
}

void json_open_object(struct json *json, const char *key)
{
    open_with(json, key, '{');
}

void json_close_object(struct json *json)
{
    close_with(json, '}');
}

void json_open_array(struct json *json, const char *key)
{
    open_with(json, key, '[');
}

void json_close_array(struct json *json)
{
    close_with(json, ']');
}

void json_string(struct json *json, const char *key, const char *text)
{
    if (text)
        json_text(json, key, bytes_of(text));
    else
        json_null(json, key);
}

void json_text(struct json *json, const char *key, struct bytes text)
{
    begin_value(json, key);
    write_quoted(json->stream, text);
}

void json_integer(struct json *json, const char *key, int64_t value)
{
    begin_value(json, key);
    fprintf(json->stream, "%" PRId64, value);
}

void json_real(struct json *json, const char *key, double value)
{
    begin_value(json, key);
    if (isfinite(value))
        fprintf(json->stream, "%.15g", value);
    else
        fputs("null", json->stream);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    fputs(value ? "true" : "false", json->stream);
}

void json_null(struct json *json, const char *key)
{
    begin_value(json, key);
    fputs("null", json->stream);
}

void json_frame(struct json *json, const char *key, const struct frame *frame)
{
    json_open_object(json, key);
    json_string(json, "function", frame->function);
    if (frame->label)
        json_string(json, "label", frame->label);
    if (frame->module) {
        json_string(json, "module", frame->module);
        json_integer(json, "index", frame->index);
        json_integer(json, "offset", frame->offset);
    }
    if (!frame->module || frame->line || *frame->url) {
        json_string(json, "url", frame->url);
        json_integer(json, "line", frame->line);
        json_integer(json, "column", frame->column);
    }
    if (frame->library)
        json_bool(json, "library", true);
    if (frame->glue)
        json_bool(json, "glue", true);
    json_close_object(json);
}

void json_stack(struct json *json, const char *key, struct stack stack)
{
    json_open_array(json, key);
    for (size_t i = 0; i < stack.count; i++)
        json_frame(json, NULL, &stack.frames[i]);
    json_close_array(json);
}
