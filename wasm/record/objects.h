// What a module can learn of a reference that is no function.
#pragma once

#include "wasm/record/assemble.h"

// Whether a signature, a global or a table has this kind of reference.
bool names_reference(const struct wasm_module *module, enum reference_kind kind);

// Whether it can turn an externref from its host into an anyref.
bool opens_externrefs(const struct wasm_module *module);

// Whether it can look inside a value of this type. `opens` is what opens_externrefs says.
bool can_look_inside(const struct wasm_module *module, bool opens, uint32_t type);

// Whether it has a test or a cast that tells an i31 from an object of JavaScript.
bool tells_i31_from_object(const struct wasm_module *module);
