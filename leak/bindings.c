// Knows each tool by what it leaves even in a stripped module.
#include "leak/bindings.h"

#include "base/text.h"
#include "wasm/heap/toolchain.h"

enum { EMBIND, WASM_BINDGEN, NO_BINDING };

static const struct binding BINDINGS[] = {
    [EMBIND] = {"an embind", ".delete()",
                (const char *const[]){"emscripten::internal::operator_new", "::toWireType", NULL}},
    [WASM_BINDGEN] = {"a wasm-bindgen", ".free()",
                      (const char *const[]){"into_abi", "WasmRefCell", NULL}},
};

// wasm-bindgen exports a function __wbg_NAME_free for each class.
static bool exports_classes(const struct wasm_module *module)
{
    for (size_t i = 0; i < module->exports.count; i++) {
        struct bytes name = module->exports.items[i].name;
        if (bytes_start_with(name, "__wbg_") &&
            bytes_are((struct bytes){name.data + name.size - 5, 5}, "_free"))
            return true;
    }
    return false;
}

static uint32_t find_binding(struct bytes bytes)
{
    struct wasm_module module;
    struct error error;
    if (!wasm_module_parse(&module, bytes, &error))
        return NO_BINDING;
    uint32_t found = NO_BINDING;
    if (module_data_holds(&module, bytes_of("emscripten::memory_view<")))
        found = EMBIND;
    else if (exports_classes(&module))
        found = WASM_BINDGEN;
    wasm_module_free(&module);
    return found;
}

const struct binding *binding_of(struct bindings *bindings, struct stack stack)
{
    size_t at = 0;
    while (at < stack.count && !stack.frames[at].module)
        at++;
    if (at == stack.count)
        return NULL;
    uint64_t module = stack.frames[at].module_hash;
    uint32_t found = map_get(&bindings->by_module, module);
    if (found == NO_INDEX) {
        found = find_binding(trace_module_bytes(bindings->trace, module));
        map_set(&bindings->by_module, module, found);
    }
    return found == NO_BINDING ? NULL : &BINDINGS[found];
}

void bindings_free(struct bindings *bindings)
{
    map_free(&bindings->by_module);
}
