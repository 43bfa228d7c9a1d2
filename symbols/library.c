// The conventions by which library code is known.
#include "symbols/library.h"

#include <ctype.h>

#include "base/compiler.h"

static const char *const LIBRARY_PARTS[] = {
    // Package managers and bundlers.
    "node_modules/", "/bower_components/", "/web_modules/", "/.yarn/", "/vendor/", "/third_party/",
    "/third-party/", "/vendor.", "/vendor-", "/vendors.", "/vendors-", "/vendors~", "/@vite/",
    "webpack/bootstrap", "webpack/runtime/", "-extension://",
    // CDNs.
    "//unpkg.com/", "//cdn.jsdelivr.net/", "//cdnjs.cloudflare.com/", "//esm.sh/", "//ga.jspm.io/",
    "//ajax.googleapis.com/", "//code.jquery.com/",
    // The toolchains of C, C++ and Rust.
    "/usr/include/", "/usr/lib/", "/sysroot/", "/wasi-sysroot/", "/wasi-libc",
    "wasisdk:", "/emsdk/", "/system/lib/", "libc-top-half/", "libc-bottom-half/", "dlmalloc/src/",
    "/rustc/", "/rust/deps/", "/rustlib/", "cargo/registry/", "cargo/git/", "~lib/"};

enum { MINIFIED_LINE_SIZE = 200, LEAST_MINIFIED_SIZE = 2000 };

static const char *const GLUE_MARKS[] = {"wasmBinaryFile", "__wbg_"};

static const char *const RUNTIME_PREFIXES[] = {
    "std::", "core::", "alloc::", "dlmalloc::", "hashbrown::", "wasm_bindgen::", "operator new",
    "__",    "mi_",    "_mi_",    "emmalloc_",  "emscripten",  "dynCall",        "~lib/"};

static const char *const ALLOCATOR_NAMES[] = {
    "malloc",        "calloc", "realloc", "reallocarray", "memalign", "posix_memalign",
    "aligned_alloc", "free",   "strdup",  "strndup",      "sbrk",     "internal_memalign"};

static bool contains_any(const char *text, const char *const *parts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strstr(text, parts[i]))
            return true;
    return false;
}

bool is_library_url(const char *url)
{
    return contains_any(url, LIBRARY_PARTS, LENGTH_OF(LIBRARY_PARTS));
}

bool is_generated_script(const char *text, size_t line_count)
{
    return strlen(text) > MAX_OF(line_count * MINIFIED_LINE_SIZE, LEAST_MINIFIED_SIZE) ||
           contains_any(text, GLUE_MARKS, LENGTH_OF(GLUE_MARKS));
}

// A C++ template's name starts with its return type, and a Rust trait method's with "<".
static const char *past_return_type(const char *name)
{
    const char *start = name + (*name == '<');
    for (const char *at = start; isalnum((unsigned char)*at) || (*at && strchr("_*& ", *at)); at++)
        if (*at == ' ' && !string_starts_with(start, "operator"))
            start = at + 1;
    return start;
}

bool is_runtime_function(const char *name)
{
    name = past_return_type(name);
    for (size_t i = 0; i < LENGTH_OF(RUNTIME_PREFIXES); i++)
        if (string_starts_with(name, RUNTIME_PREFIXES[i]))
            return !string_starts_with(name, "__original_main");
    name += string_starts_with(name, "dl") ? 2 : 0;
    for (size_t i = 0; i < LENGTH_OF(ALLOCATOR_NAMES); i++)
        if (string_equal(name, ALLOCATOR_NAMES[i]))
            return true;
    return false;
}
