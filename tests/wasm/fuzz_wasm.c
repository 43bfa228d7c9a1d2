// libFuzzer: any bytes are refused or rewritten, and whatever is written parses again.
#include "wasm/instrument.h"
#include "wasm/proposals.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool decodes(struct bytes bytes)
{
    struct error error;
    struct wasm_module module;
    if (!wasm_module_parse(&module, bytes, &error))
        return false;
    uint32_t features;
    bool whole = wasm_find_features(&module, &features, &error);
    wasm_module_free(&module);
    return whole;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct instrument_request REQUESTS[] = {{"heap", ""}, {"replay", ""}};
    struct bytes input = {data, size};
    bool well_formed = decodes(input);
    for (size_t i = 0; i <= LENGTH_OF(REQUESTS); i++) {
        struct instrument_settings settings = {REQUESTS + i, i < LENGTH_OF(REQUESTS), size % 2};
        struct rewritten result;
        struct error error;
        if (!instrument_module(input, &settings, &result, &error))
            continue;
        if (!well_formed || !decodes(buffer_bytes(&result.bytes)))
            abort();
        rewritten_free(&result);
    }
    return 0;
}
