// Tells what built a module, from the traces that toolchains leave even in a stripped one.
#include "wasm/heap/toolchain.h"

enum place { IN_IMPORT_MODULE, IN_IMPORT_NAME, IN_EXPORT, IN_SECTION_NAME, IN_PRODUCERS, IN_DATA };

struct sign {
    enum toolchain toolchain;
    enum place place;
    const char *text; // a name starts with it; a section or the data holds it
};

// The first that is seen decides, so the more particular come first.
static const struct sign SIGNS[] = {
    {TOOLCHAIN_TINYGO, IN_PRODUCERS, "TinyGo"},
    {TOOLCHAIN_TINYGO, IN_EXPORT, "go_scheduler"},
    {TOOLCHAIN_TINYGO, IN_IMPORT_NAME, "runtime.ticks"},
    {TOOLCHAIN_GO, IN_SECTION_NAME, "go:buildid"},
    {TOOLCHAIN_GO, IN_SECTION_NAME, "go.buildid"},
    {TOOLCHAIN_GO, IN_IMPORT_NAME, "runtime.wasmExit"},
    {TOOLCHAIN_ASSEMBLYSCRIPT, IN_EXPORT, "__rtti_base"},
    {TOOLCHAIN_ASSEMBLYSCRIPT, IN_EXPORT, "__unpin"},
    {TOOLCHAIN_DART, IN_IMPORT_MODULE, "dart2wasm"},
    {TOOLCHAIN_KOTLIN, IN_IMPORT_NAME, "kotlin."},
    {TOOLCHAIN_BINDGEN, IN_IMPORT_NAME, "__wbindgen_"},
    {TOOLCHAIN_BINDGEN, IN_IMPORT_NAME, "__wbg_"},
    {TOOLCHAIN_BINDGEN, IN_EXPORT, "__wbindgen_"},
    {TOOLCHAIN_EMSCRIPTEN, IN_IMPORT_NAME, "emscripten_"},
    {TOOLCHAIN_EMSCRIPTEN, IN_EXPORT, "emscripten_"},
    {TOOLCHAIN_EMSCRIPTEN, IN_EXPORT, "_emscripten_"},
    {TOOLCHAIN_EMSCRIPTEN, IN_EXPORT, "stackSave"},
    {TOOLCHAIN_EMSCRIPTEN, IN_SECTION_NAME, "dylink"},
    {TOOLCHAIN_RUST, IN_PRODUCERS, "rustc"},
    {TOOLCHAIN_ZIG, IN_PRODUCERS, "Zig"},
    {TOOLCHAIN_RUST, IN_DATA, "/rustc/"},
    {TOOLCHAIN_RUST, IN_DATA, "called `Option::unwrap()`"},
    {TOOLCHAIN_TINYGO, IN_DATA, "panic: runtime error"},
    {TOOLCHAIN_WASI, IN_IMPORT_MODULE, "wasi_"},
    {TOOLCHAIN_CLANG, IN_PRODUCERS, "clang"},
};

static bool holds(struct bytes bytes, struct bytes text)
{
    for (size_t at = 0; at + text.size <= bytes.size; at++) {
        if (bytes.data[at] == text.data[0] && memcmp(bytes.data + at, text.data, text.size) == 0)
            return true;
    }
    return false;
}

bool module_data_holds(const struct wasm_module *module, struct bytes text)
{
    for (size_t i = 0; i < module->data.count; i++) {
        if (holds(module->data.items[i].bytes, text))
            return true;
    }
    return false;
}

static bool shows(const struct wasm_module *module, const struct sign *sign)
{
    if (sign->place == IN_DATA)
        return module_data_holds(module, bytes_of(sign->text));
    if (sign->place == IN_PRODUCERS) {
        const struct wasm_section *producers = wasm_find_custom(module, "producers");
        return producers && holds(producers->payload, bytes_of(sign->text));
    }
    bool seen = false;
    for (size_t i = 0; sign->place == IN_SECTION_NAME && i < module->sections.count; i++)
        seen |= bytes_start_with(module->sections.items[i].name, sign->text);
    for (size_t i = 0; sign->place == IN_EXPORT && i < module->exports.count; i++)
        seen |= bytes_start_with(module->exports.items[i].name, sign->text);
    for (size_t i = 0; sign->place <= IN_IMPORT_NAME && i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        seen |= bytes_start_with(sign->place == IN_IMPORT_NAME ? import->name : import->module,
                                 sign->text);
    }
    return seen;
}

// Emscripten's minifier calls the module of all imports "a".
static bool is_minified(const struct wasm_module *module)
{
    return module->imports.count && bytes_are(module->imports.items[0].module, "a");
}

// Its runtime's messages name its own sources, in UTF-16.
static bool has_assemblyscript_paths(const struct wasm_module *module)
{
    static const char path[] = "~\0l\0i\0b\0/\0r\0t\0/";
    return module_data_holds(module, (struct bytes){(const uint8_t *)path, sizeof path - 1});
}

enum toolchain toolchain_of(const struct wasm_module *module)
{
    if (is_minified(module))
        return TOOLCHAIN_EMSCRIPTEN;
    for (size_t i = 0; i < LENGTH_OF(SIGNS); i++) {
        if (shows(module, &SIGNS[i]))
            return SIGNS[i].toolchain;
    }
    return has_assemblyscript_paths(module) ? TOOLCHAIN_ASSEMBLYSCRIPT : TOOLCHAIN_UNKNOWN;
}

const char *toolchain_name(enum toolchain toolchain)
{
    static const char *const names[] = {
        [TOOLCHAIN_EMSCRIPTEN] = "Emscripten",
        [TOOLCHAIN_CLANG] = "Clang",
        [TOOLCHAIN_WASI] = "WASI SDK",
        [TOOLCHAIN_RUST] = "Rust",
        [TOOLCHAIN_BINDGEN] = "Rust with wasm-bindgen",
        [TOOLCHAIN_GO] = "Go",
        [TOOLCHAIN_TINYGO] = "TinyGo",
        [TOOLCHAIN_ASSEMBLYSCRIPT] = "AssemblyScript",
        [TOOLCHAIN_ZIG] = "Zig",
        [TOOLCHAIN_DART] = "Dart",
        [TOOLCHAIN_KOTLIN] = "Kotlin",
    };
    return names[toolchain];
}

bool toolchain_collects_garbage(enum toolchain toolchain)
{
    return toolchain == TOOLCHAIN_GO || toolchain == TOOLCHAIN_TINYGO ||
           toolchain == TOOLCHAIN_ASSEMBLYSCRIPT;
}
