// Whether a source map describes a given script or module, as far as the two can show.
#pragma once

#include "symbols/source/lines.h"
#include "symbols/source/source_map.h"
#include "wasm/module.h"

// By their debug ids if both have one, and by whether the mappings fall on the script's words.
bool check_script_map(const struct source_map *map, const struct lines *script, struct error *error)
    MUST_CHECK;

// By whether the mappings fall on instructions.
bool check_module_map(const struct source_map *map, const struct wasm_module *module,
                      struct error *error) MUST_CHECK;

// For the bytes of the module that lies beside a map. Only one with other code fails.
bool check_neighbouring_module(struct bytes neighbour, const struct wasm_module *module,
                               struct error *error) MUST_CHECK;
