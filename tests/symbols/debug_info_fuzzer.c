// Reads a module's names and DWARF, and looks up places in each function.
#include "symbols/library.h"
#include "symbols/wasm/readable.h"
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
            struct stack stack = wasm_symbols_resolve(&symbols, &frame, &arena);
            is_runtime_function(readable_name(stack.frames->function, &arena));
        }
    }
    for (uint64_t address = 1024; read && symbols.debug_info && address < 1088; address += 4)
        debug_info_variable(symbols.debug_info, address, &arena);
    wasm_symbols_free(&symbols);
    arena_free(&arena);
    return 0;
}
