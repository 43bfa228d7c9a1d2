// The names that Emscripten's JavaScript glue has for a module's minified exports.
#pragma once

#include "symbols/source/tokens.h"
#include "wasm/module.h"

// Whether the exports have names such as "a" and "Xb", which say nothing.
bool has_minified_exports(const struct wasm_module *module);

// If the script is the module's glue, a name within the script for each export, empty where it has
// none; the caller frees the array. Otherwise NULL.
struct bytes *glue_export_names(const struct tokens *script, const struct wasm_module *module);
