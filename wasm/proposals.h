// Which proposals beyond the first release of WebAssembly a module uses.
#pragma once

#include "wasm/module.h"
#include "wasm/opcodes.h"

// Sets bit `1 << feature` of `features` for each. Decodes every body, so it finds malformed code.
bool wasm_find_features(const struct wasm_module *module, uint32_t *features, struct error *error)
    MUST_CHECK;

// Such as "bulk-memory". NULL for FEATURE_CORE, whose bit is never set.
const char *wasm_feature_name(enum wasm_feature feature);
