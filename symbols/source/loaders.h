// Knows by their text the scripts that toolchains and runtimes put beside a Wasm module.
#pragma once

#include "symbols/source/tokens.h"

enum loader {
    LOADER_NONE,
    LOADER_GLUE,    // it holds Emscripten's or wasm-bindgen's glue; a bundle holds more besides
    LOADER_GO,      // it holds wasm_exec.js; see is_in_go_class
    LOADER_RUNTIME, // all of it is .NET's or Pyodide's, whatever its source map says
};

enum loader loader_of(struct bytes text, const char *url);

// Whether a byte offset is within the class that wasm_exec.js defines.
bool is_in_go_class(const struct tokens *tokens, size_t offset);
