// Knows each tool by what it leaves even in a stripped module.
#include "leak/bindings.h"

#include "base/text.h"
#include "wasm/heap/toolchain.h"

static const struct binding EMBIND = {
    "an embind", ".delete()",
    (const char *const[]){"emscripten::internal::operator_new", "::toWireType", NULL}};
static const struct binding WASM_BINDGEN = {"a wasm-bindgen", ".free()",
                                            (const char *const[]){"into_abi", "WasmRefCell", NULL}};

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

const struct binding *binding_of(struct stack stack, const struct trace *trace)
{
    size_t at = 0;
    while (at < stack.count && !stack.frames[at].module)
        at++;
    struct wasm_module module;
    struct error error;
    if (at == stack.count ||
        !wasm_module_parse(&module, trace_module_bytes(trace, stack.frames[at].module_hash),
                           &error))
        return NULL;
    const struct binding *binding = NULL;
    if (module_data_holds(&module, bytes_of("emscripten::memory_view<")))
        binding = &EMBIND;
    else if (exports_classes(&module))
        binding = &WASM_BINDGEN;
    wasm_module_free(&module);
    return binding;
}
