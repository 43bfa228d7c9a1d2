// libFuzzer: the scratch instance runs any function of any module, valid or not, without harm.
#include "wasm/heap/scratch/instance.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct wasm_module module;
    if (!wasm_module_parse(&module, (struct bytes){data, size}, &error))
        return 0;
    if (module.memories.count) {
        struct scratch scratch;
        scratch_open(&scratch, &module);
        size_t mark = sparse_mark(&scratch.memory);
        for (uint32_t function = 0; function < MIN_OF(module.functions.count, 32); function++) {
            (void)scratch_call(&scratch, &(struct scratch_call){function, {8, 600, size}}, 2000);
            sparse_return(&scratch.memory, mark);
        }
        scratch_close(&scratch);
    }
    wasm_module_free(&module);
    return 0;
}
