// Checks JSON text against the limits, and hands it to cJSON.
#include "base/json_input.h"

#include <stdlib.h>
#include <strings.h>

#include "base/memory.h"

enum { ESCAPE_SIZE = 6 };

static bool is_surrogate(const char *escape, const char *second_digits)
{
    return strncasecmp(escape, "\\ud", 3) == 0 && strspn(escape + 3, second_digits) > 0 &&
           strnlen(escape, ESCAPE_SIZE) == ESCAPE_SIZE;
}

// JavaScript writes half a surrogate pair as an escape, which cJSON refuses: it is replaced here.
static char *pass_escape(char *at)
{
    bool high = is_surrogate(at, "89abAB");
    if (high && is_surrogate(at + ESCAPE_SIZE, "cdefCDEF"))
        return at + 2 * ESCAPE_SIZE;
    if (high || is_surrogate(at, "cdefCDEF"))
        for (int i = 0; i < 4; i++)
            at[2 + i] = "fffd"[i];
    return at + (at[1] ? 2 : 1);
}

static char *pass_string(char *at)
{
    for (at += strcspn(at, "\"\\"); *at == '\\'; at += strcspn(at, "\"\\"))
        at = pass_escape(at);
    return at + (*at == '"');
}

static bool check_limits(char *text, struct error *error)
{
    size_t values = 0;
    long depth = 0;
    for (char *at = text; *at;) {
        char character = *at++;
        bool opens = character == '[' || character == '{';
        if (character == '"')
            at = pass_string(at);
        depth += opens - (character == ']' || character == '}');
        values += opens || character == ',';
        if (depth > CJSON_NESTING_LIMIT)
            return fail(error, "it is nested more than %d deep", CJSON_NESTING_LIMIT);
        if (values > JSON_MAX_VALUES)
            return fail(error, "it has more than %d values", JSON_MAX_VALUES);
    }
    return true;
}

static void describe_fault(const char *text, const char *fault, struct error *error)
{
    size_t line = 1;
    const char *line_start = text;
    for (const char *at = text; at < fault; at++) {
        if (*at == '\n') {
            line++;
            line_start = at + 1;
        }
    }
    error_set(error, "it is not valid JSON at line %zu, column %zu", line,
              (size_t)(fault - line_start) + 1);
}

cJSON *json_parse(struct bytes text, struct error *error)
{
    char *copy = memory_copy(text.data, text.size);
    cJSON *tree = NULL;
    if (check_limits(copy, error)) {
        const char *end = copy;
        tree = cJSON_ParseWithOpts(copy, &end, true);
        if (!tree)
            describe_fault(copy, end, error);
    }
    free(copy);
    return tree;
}

const cJSON *json_first_at(const cJSON *value, const char *path)
{
    const cJSON *array = json_at(value, path);
    return array && cJSON_IsArray(array) ? array->child : NULL;
}

uint64_t json_count_at(const cJSON *value, const char *path, uint64_t most)
{
    double number = json_number_at(value, path);
    if (number >= (double)most)
        return most;
    return number > 0 ? (uint64_t)number : 0;
}
