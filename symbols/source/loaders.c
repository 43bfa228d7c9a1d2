// The marks are names that a minifier keeps, and that an app which uses the loader has no need for.
#include "symbols/source/loaders.h"

#include "base/url.h"

static const char *const GLUE_MARKS[] = {
    "wasmBinaryFile",  "_emscripten_resize_heap", "emscripten_memcpy_", "__emscripten_thread_init",
    "function __wbg_", "function __wbindgen_",    "__wbindgen_throw"};

// wasm-bindgen's names that an app may use.
static const char *const PUBLIC_NAMES[] = {"__wbg_ptr", "__wbg_init", "__wbg_set_wasm"};

static const char GO_MARK[] = "syscall/js.valueGet";

// An app may give a file of its own such a name, or bundle the loader, but not both.
static const char *const RUNTIME_MARKS[][2] = {
    {"", "//! Licensed to the .NET Foundation"},
    {"dotnet.", "MONO_WASM"},
    {"blazor.", "Blazor"},
    {"pyodide.", "_createPyodideModule"},
    {"pyodide.", "pyodide.asm.wasm"},
};

// NULL if the text does not hold it from `from` on.
static const uint8_t *find(struct bytes text, const uint8_t *from, const char *mark)
{
    const uint8_t *end = text.data + text.size;
    for (; from < end && (from = memchr(from, *mark, (size_t)(end - from))); from++)
        if (bytes_start_with((struct bytes){from, (size_t)(end - from)}, mark))
            return from;
    return NULL;
}

static bool has_glue(struct bytes text)
{
    for (size_t i = 0; i < LENGTH_OF(GLUE_MARKS); i++)
        if (find(text, text.data, GLUE_MARKS[i]))
            return true;
    for (const uint8_t *at = text.data; (at = find(text, at, "__wbg_")); at++) {
        struct bytes rest = {at, text.size - (size_t)(at - text.data)};
        bool is_public = false;
        for (size_t i = 0; i < LENGTH_OF(PUBLIC_NAMES); i++)
            is_public |= bytes_start_with(rest, PUBLIC_NAMES[i]);
        if (!is_public)
            return true;
    }
    return false;
}

enum loader loader_of(struct bytes text, const char *url)
{
    if (!text.size)
        return LOADER_NONE;
    for (size_t i = 0; i < LENGTH_OF(RUNTIME_MARKS); i++) {
        const char *name = RUNTIME_MARKS[i][0];
        if (*name ? bytes_start_with(url_file_name(url), name) &&
                        find(text, text.data, RUNTIME_MARKS[i][1])
                  : bytes_start_with(text, RUNTIME_MARKS[i][1]))
            return LOADER_RUNTIME;
    }
    if (has_glue(text))
        return LOADER_GLUE;
    return find(text, text.data, GO_MARK) ? LOADER_GO : LOADER_NONE;
}

// The body of the outermost class around a token, or NO_INDEX.
static uint32_t class_around(const struct tokens *tokens, uint32_t at)
{
    uint32_t body = NO_INDEX;
    for (; token_kind(tokens, at); at = tokens->list.items[at].opener)
        if (token_kind(tokens, at) == '{' &&
            (token_is(tokens, at - 1, "class ") || token_is(tokens, at - 2, "class ")))
            body = at;
    return body;
}

bool is_in_go_class(const struct tokens *tokens, size_t offset)
{
    uint32_t body = class_around(tokens, token_at(tokens, offset));
    if (body == NO_INDEX)
        return false;
    struct bytes text = tokens->text;
    const uint8_t *mark = find(text, text.data + tokens->list.items[body].offset, GO_MARK);
    return mark && class_around(tokens, token_at(tokens, (size_t)(mark - text.data))) == body;
}
