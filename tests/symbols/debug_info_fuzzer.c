// Reads a module's names and DWARF, and looks up places in each function.
#include "symbols/wasm/symbols.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct arena arena = {0};
    struct wasm_symbols symbols;
    bool read = wasm_symbols_read(&symbols, (struct bytes){data, size}, &error);
    for (uint32_t i = 0; read && i < symbols.module.functions.count; i++) {
        struct bytes body = symbols.module.functions.items[i].body;
        for (size_t at = 0; at < body.size; at += 1 + body.size / 8) {
            struct frame frame = {"", "", .module = "", .index = i,
                                  .offset = wasm_offset(&symbols.module, body.data + at)};
            wasm_symbols_resolve(&symbols, &frame, &arena);
        }
    }
    wasm_symbols_free(&symbols);
    arena_free(&arena);
    return 0;
}
