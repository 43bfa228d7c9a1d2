// What the rewriter exports when it is built as Wasm. agent/wasm/rewriter.ts is the other side.
#include "wasm/instrument.h"

// The place and size in bytes of each part of the answer. After a failure only `problem` has any.
struct answer {
    struct bytes module;
    struct bytes spans;
    struct bytes functions;
    struct bytes problem;
};

void *page_input(size_t size);
const struct answer *page_rewrite(size_t module_size, size_t request_count);

static uint8_t *input;

// Room for a module and, after it, the name and the options of each pass, each ended by a NUL.
void *page_input(size_t size)
{
    free(input);
    return input = memory_resize(NULL, size, 1);
}

// The answer lasts until the next call.
const struct answer *page_rewrite(size_t module_size, size_t request_count)
{
    static struct rewritten result;
    static struct error error;
    static struct answer answer;
    rewritten_free(&result);

    struct instrument_request *requests = memory_new(request_count, sizeof *requests);
    const char *text = (const char *)input + module_size;
    for (size_t i = 0; i < request_count; i++) {
        requests[i] = (struct instrument_request){text, text + strlen(text) + 1};
        text = requests[i].options + strlen(requests[i].options) + 1;
    }
    struct instrument_settings settings = {requests, request_count, .defer_start = true};
    bool done = instrument_module((struct bytes){input, module_size}, &settings, &result, &error);
    free(requests);
    answer = (struct answer){
        buffer_bytes(&result.bytes),
        {(const uint8_t *)result.spans.items, result.spans.count * sizeof *result.spans.items},
        {(const uint8_t *)result.functions.items,
         result.functions.count * sizeof *result.functions.items},
        bytes_of(done ? "" : error.message),
    };
    return &answer;
}
