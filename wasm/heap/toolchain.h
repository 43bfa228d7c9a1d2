// Tells what built a module, from the traces that toolchains leave even in a stripped one.
#pragma once

#include "wasm/module.h"

enum toolchain {
    TOOLCHAIN_UNKNOWN,
    TOOLCHAIN_EMSCRIPTEN,
    TOOLCHAIN_CLANG,
    TOOLCHAIN_WASI,
    TOOLCHAIN_RUST,
    TOOLCHAIN_BINDGEN,
    TOOLCHAIN_GO,
    TOOLCHAIN_TINYGO,
    TOOLCHAIN_ASSEMBLYSCRIPT,
    TOOLCHAIN_ZIG,
    TOOLCHAIN_DART,
    TOOLCHAIN_KOTLIN,
};

enum toolchain toolchain_of(const struct wasm_module *module);

// NULL for TOOLCHAIN_UNKNOWN.
const char *toolchain_name(enum toolchain toolchain);

// Whether its objects are freed by a collector in the module, at times of its own choosing.
bool toolchain_collects_garbage(enum toolchain toolchain);

// Whether any data segment holds this text.
bool module_data_holds(const struct wasm_module *module, struct bytes text);
