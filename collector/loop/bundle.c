// Has esbuild bundle a loop script, and reads its output or its complaint.
#include "collector/loop/bundle.h"

#include <stdlib.h>
#include <strings.h>

#include "base/file.h"
#include "base/json_input.h"
#include "base/text.h"
#include "collector/loop/esbuild.h"
#include "symbols/source/source_map.h"

#define MAP_LINK "//# sourceMappingURL=data:application/json;base64,"
#define ERROR_MARK "[ERROR] "
#define GUTTER "│ "

enum { MAX_IMPORT_SIZE = 64 << 20 };

static const char *loader_of(const char *path)
{
    static const char *const loaders[][2] = {
        {".ts", "--loader=ts"},   {".mts", "--loader=ts"},  {".cts", "--loader=ts"},
        {".tsx", "--loader=tsx"}, {".jsx", "--loader=jsx"},
    };
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < LENGTH_OF(loaders); i++)
        if (strcasecmp(extension, loaders[i][0]) == 0)
            return loaders[i][1];
    return NULL;
}

bool bundle_needs_compiling(const char *path)
{
    return loader_of(path);
}

// Takes "FILE:LINE:COLUMN:" apart, in place. esbuild counts columns from 0.
static bool split_place(char *place, unsigned long *line, unsigned long *column)
{
    unsigned long *numbers[] = {NULL, column, line};
    for (size_t i = 0; i < LENGTH_OF(numbers); i++) {
        char *colon = strrchr(place, ':');
        if (!colon)
            return false;
        if (numbers[i])
            *numbers[i] = strtoul(colon + 1, NULL, 10);
        *colon = '\0';
    }
    ++*column;
    return *line > 0;
}

// The log has a message, an empty line, the place, and then the source line behind a gutter.
static void describe_complaint(const char *log, const char *path, const char *folder,
                               const char *program, struct error *error)
{
    const char *message = strstr(log, ERROR_MARK);
    if (!message) {
        error_set(error, "%s: %s failed", path, program);
        error_hint(error, "%.600s",
                   *log ? log : "Set WCAUSE_ESBUILD to an esbuild that runs here.");
        return;
    }
    message += strlen(ERROR_MARK);
    int size = (int)strcspn(message, "\n");
    const char *rest = message + size + strspn(message + size, "\n ");
    char *file = memory_copy(rest, strcspn(rest, "\n"));
    unsigned long line;
    unsigned long column;
    const char *code = strstr(rest, GUTTER);
    if (split_place(file, &line, &column))
        error_set(error, "%s%s:%lu:%lu: %.*s", folder, file, line, column, size, message);
    else
        error_set(error, "%s: %.*s", path, size, message);
    code = code ? code + strlen(GUTTER) : "";
    if (*code)
        error_hint(error, "%.*s", (int)MIN_OF(strcspn(code, "\n"), 200), code);
    if (string_starts_with(message, "Unexpected \"\\xf"))
        error_hint(error, "Save the file as UTF-8.");
    if (strstr(rest, "is built into node"))
        error_hint(error, "A loop script runs in the page, and cannot use Node's modules.");
    free(file);
}

// esbuild replaces what is not UTF-8 in silence, and a selector or a text would then be wrong.
static bool check_imports(const char *code, struct bytes map, const char *path, const char *folder,
                          struct error *error)
{
    if (!strstr(code, "\xef\xbf\xbd") && text_is_utf8(bytes_of(code)))
        return true;
    struct error ignored;
    cJSON *tree = json_parse(map, &ignored);
    bool ok = true;
    for (const cJSON *it = json_first_at(tree, "sources"); ok && it; it = it->next) {
        char *file = string_format("%s%s", folder, json_string_at(it, ""));
        struct buffer text = {0};
        if (!string_equal(file, path) && file_read(file, MAX_IMPORT_SIZE, &text, &ignored) &&
            !text_is_utf8(buffer_bytes(&text)))
            ok = fail(error, "it imports %s, which is not UTF-8\nSave that file as UTF-8.", file);
        buffer_free(&text);
        free(file);
    }
    cJSON_Delete(tree);
    return ok;
}

// The map is the output's last line.
static bool take_output(struct bundle *bundle, const char *output, const char *path,
                        const char *folder, struct error *error)
{
    const char *link = NULL;
    for (const char *at = output; (at = strstr(at, MAP_LINK)); at++)
        link = at;
    const char *digits = link ? link + strlen(MAP_LINK) : "";
    struct buffer json = {0};
    if (link &&
        base64_decode(&json, (struct bytes){(const uint8_t *)digits, strcspn(digits, "\n")}))
        bundle->map = source_map_parse(buffer_bytes(&json), error);
    else
        error_set(error, "esbuild wrote no source map");
    if (bundle->map)
        bundle->code = memory_copy(output, (size_t)(link - output));
    bool ok = bundle->map && check_imports(bundle->code, buffer_bytes(&json), path, folder, error);
    buffer_free(&json);
    return ok;
}

// The script goes in as we decoded it, since esbuild reads only UTF-8.
bool bundle_make(struct bundle *bundle, struct session *session, const char *path,
                 const char *folder, const char *source, struct error *error)
{
    const char *place = *folder ? folder : ".";
    char *program = esbuild_find(place, error);
    if (!program)
        return fail_in(error, "%s", path);
    char *name = string_format("--sourcefile=%s", path + strlen(folder));
    const char *command[] = {program,
                             name,
                             "--bundle",
                             "--format=esm",
                             "--target=es2022",
                             "--charset=utf8",
                             "--legal-comments=none",
                             "--sourcemap=inline",
                             "--sources-content=false",
                             "--log-level=error",
                             "--color=false",
                             loader_of(path),
                             NULL};
    struct esbuild_result result = {0};
    bool ran = esbuild_run(session, command, place, source, &result, error);
    bool ok = ran && result.succeeded &&
              take_output(bundle, buffer_string(&result.output), path, folder, error);
    if (ran && !result.succeeded)
        describe_complaint(buffer_string(&result.log), path, folder, program, error);
    else if (!ok)
        error_prefix(error, "%s", path);
    if (!ok)
        bundle_free(bundle);
    buffer_free(&result.output);
    buffer_free(&result.log);
    free(name);
    free(program);
    return ok;
}

void bundle_free(struct bundle *bundle)
{
    free(bundle->code);
    source_map_free(bundle->map);
    *bundle = (struct bundle){0};
}
