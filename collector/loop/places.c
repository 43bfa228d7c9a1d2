// Takes places in the code that the page runs back to the script, through its source map if it has
// one.
#include "collector/loop/places.h"

#include <stdlib.h>

#include "symbols/source/source_map.h"

// What precedes the script's first line in the page: see `wrap` in page/reader.ts.
static unsigned wrapper_size(const struct script *script)
{
    static const char last[] = "async function(){";
    const char *at = script->loader ? strstr(script->loader, last) : NULL;
    return at ? (unsigned)((size_t)(at - script->loader) + strlen(last)) : 0;
}

// Appends FILE:LINE:COLUMN. False for code that esbuild added.
static bool append_place(struct buffer *text, const struct script *script, unsigned line,
                         unsigned column)
{
    if (line == 1 && column > wrapper_size(script))
        column -= wrapper_size(script);
    struct origin origin;
    if (!script->bundle.map)
        buffer_printf(text, "%s:%u:%u", script->path, line, column);
    else if (source_map_find(script->bundle.map, line - 1, column - 1, &origin))
        buffer_printf(text, "%s%s:%u:%u", script->folder, origin.path, origin.line + 1,
                      origin.column + 1);
    else
        return false;
    return true;
}

// False if the line is to be left out.
static bool append_line(struct buffer *text, const struct script *script, const char *line)
{
    const char *place = strstr(line, SCRIPT_URL ":");
    if (!place) {
        buffer_text(text, line);
        return !string_starts_with(line, "    at ") ||
               (!strstr(line, "wcause://") && !strstr(line, "<anonymous>"));
    }
    char *rest;
    unsigned row = (unsigned)strtoul(place + strlen(SCRIPT_URL ":"), &rest, 10);
    unsigned column = *rest == ':' ? (unsigned)strtoul(rest + 1, &rest, 10) : 1;
    buffer_append(text, line, (size_t)(place - line));
    bool is_known = append_place(text, script, row, column);
    buffer_text(text, rest);
    return is_known;
}

void places_rewrite_stack(const struct script *script, struct error *error)
{
    struct buffer message = {0};
    for (const char *rest = error->message; *rest;) {
        char *line = memory_copy(rest, strcspn(rest, "\n"));
        rest += strlen(line) + (rest[strlen(line)] == '\n');
        size_t before = message.size;
        buffer_text(&message, before ? "\n" : "");
        if (!append_line(&message, script, line))
            message.size = before;
        free(line);
    }
    error_set(error, "%s", buffer_string(&message));
    buffer_free(&message);
}

void places_describe_syntax_error(const struct script *script, const char *message, unsigned line,
                                  unsigned column, struct error *error)
{
    const char *text = script->bundle.code ? script->bundle.code : script->source;
    unsigned shown = 1;
    for (; shown < line && strchr(text, '\n') && strchr(text, '\n')[1]; shown++)
        text = strchr(text, '\n') + 1;
    struct buffer place = {0};
    if (shown < line)
        error_set(error, "%s:%u: SyntaxError: the file ends with a bracket still open",
                  script->path, shown);
    else
        error_set(error, "%s: %s",
                  append_place(&place, script, line, column) ? buffer_string(&place) : script->path,
                  message);
    error_hint(error, "%.*s", (int)MIN_OF(strcspn(text, "\n"), 200), text);
    buffer_free(&place);
}
