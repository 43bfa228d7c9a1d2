// Knows by their names the functions that a language's runtime brings into a module.
#pragma once

#include "wasm/module.h"

enum runtime { RUNTIME_NONE, RUNTIME_GO, RUNTIME_MONO, RUNTIME_PYTHON };

enum runtime runtime_of(const struct wasm_module *module);

// Whether the function is the runtime's, or in its standard library.
bool runtime_has_function(enum runtime runtime, const char *name);
