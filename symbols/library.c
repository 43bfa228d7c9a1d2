// The conventions by which library code is known.
#include "symbols/library.h"

#include "base/compiler.h"
#include "symbols/python.h"
#include "symbols/wasm/readable.h"

static const char *const LIBRARY_PARTS[] = {
    // Package managers and bundlers.
    "node_modules/", "/bower_components/", "/web_modules/", "/.yarn/", "/vendor/", "/third_party/",
    "/third-party/", "/vendor.", "/vendor-", "/vendors.", "/vendors-", "/vendors~", "/@vite/",
    "webpack/bootstrap", "webpack/runtime/", "/[turbopack]/", "-extension://",
    // The frames that an interpreter runs.
    PYTHON_SCHEME,
    // CDNs.
    "//unpkg.com/", "//cdn.jsdelivr.net/", "//cdnjs.cloudflare.com/", "//esm.sh/", "//ga.jspm.io/",
    "//ajax.googleapis.com/", "//code.jquery.com/",
    // The toolchains of C, C++ and Rust.
    "/usr/include/", "/usr/lib/", "/sysroot/", "/wasi-sysroot/", "/wasi-libc",
    "wasisdk:", "/emsdk/", "/system/lib/", "libc-top-half/", "libc-bottom-half/", "dlmalloc/src/",
    "/include/c++/", "/rustc/", "/usr/src/rustc-", "/rust/deps/", "/rustlib/", "cargo/registry/",
    "cargo/git/", "~lib/",
    // The sources of .NET's loader, as its maps name them.
    "/dotnet/runtime/"};

enum { MINIFIED_LINE_SIZE = 200, LEAST_MINIFIED_SIZE = 2000 };

static const char *const RUNTIME_PREFIXES[] = {
    "std::", "operator new", "__", "mi_", "_mi_", "emmalloc_", "emscripten", "dynCall", "~lib/"};

// A C++ app is free to have such namespaces.
static const char *const RUST_CRATES[] = {
    "core::", "alloc::", "dlmalloc::", "hashbrown::", "wasm_bindgen::", "js_sys::", "web_sys::"};

// Clang's names for an app's `main`.
static const char *const MAIN_NAMES[] = {"__original_main", "__main_argc_argv"};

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

struct bytes package_name(const char *url)
{
    static const char *const HOMES[] = {
        "node_modules/.vite/deps/", "node_modules/", "/bower_components/", "//unpkg.com/",
        "//cdn.jsdelivr.net/npm/",  "//esm.sh/",     "//ga.jspm.io/npm:",  "/ajax/libs/"};
    const char *name = url;
    for (size_t i = 0; i < LENGTH_OF(HOMES); i++) {
        for (const char *at; (at = strstr(name == url ? url : name - 1, HOMES[i]));)
            name = at + strlen(HOMES[i]);
    }
    if (name == url)
        return bytes_of("");
    size_t size = *name == '@' ? strcspn(name, "/") : 0;
    size += name[size] == '/';
    return (struct bytes){(const uint8_t *)name, size + strcspn(name + size, "/@?#")};
}

bool is_minified_script(struct bytes text, size_t line_count)
{
    return text.size > MAX_OF(line_count * MINIFIED_LINE_SIZE, LEAST_MINIFIED_SIZE);
}

bool is_in_minified_line(const struct frame *frame)
{
    return frame->column > MINIFIED_LINE_SIZE;
}

static bool starts_with_any(const char *text, const char *const *prefixes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (string_starts_with(text, prefixes[i]))
            return true;
    return false;
}

// Only C++ has parameters in its names, which may be followed by qualifiers.
static bool is_cpp_name(const char *name)
{
    const char *end = strrchr(name, ')');
    return end && !strpbrk(end, ">:");
}

static bool is_in_rust_library(const char *path)
{
    return string_starts_with(path, "std::") ||
           starts_with_any(path, RUST_CRATES, LENGTH_OF(RUST_CRATES));
}

// "<Type as Trait>::method" is the app's if either is. A primitive or a parameter has no path.
static bool is_library_method(const char *name)
{
    const char *type = name + strspn(name, "<&*[(");
    type += string_starts_with(type, "mut ") || string_starts_with(type, "dyn ") ? 4 : 0;
    const char *trait = strstr(type, " as ");
    bool has_path = type[strcspn(type, ": <>")] == ':';
    return (!has_path || is_in_rust_library(type)) &&
           (trait ? is_in_rust_library(trait + strlen(" as ")) : has_path);
}

bool is_runtime_function(const char *name)
{
    name = past_return_type(name);
    if (*name == '<')
        return is_library_method(name);
    if (starts_with_any(name, RUNTIME_PREFIXES, LENGTH_OF(RUNTIME_PREFIXES)))
        return !starts_with_any(name, MAIN_NAMES, LENGTH_OF(MAIN_NAMES));
    if (is_in_rust_library(name))
        return !is_cpp_name(name);
    name += string_starts_with(name, "dl") ? 2 : 0;
    for (size_t i = 0; i < LENGTH_OF(ALLOCATOR_NAMES); i++)
        if (string_equal(name, ALLOCATOR_NAMES[i]))
            return true;
    return false;
}
