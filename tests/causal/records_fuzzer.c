// Takes any bytes as the records of several contexts, with no compression in the way. A context's
// key comes first, and "====" ends its records.
#include "causal/builder.h"
#include "tests/causal/exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct cursor take_records(struct cursor *input)
{
    static const char END[] = "====";
    struct cursor ahead = *input;
    while (cursor_left(&ahead) &&
           !bytes_start_with((struct bytes){ahead.at, cursor_left(&ahead)}, END))
        cursor_byte(&ahead);
    struct cursor records = cursor_slice(input, (size_t)(ahead.at - input->at));
    cursor_bytes(input, strlen(END));
    return records;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct graph graph = {0};
    struct graph_builder builder = {.graph = &graph};
    struct cursor input = cursor_of((struct bytes){data, size});
    struct error error;
    bool ok = true;
    do {
        struct cursor records = take_records(&input);
        ok &= trace_add_records(&graph.trace, cursor_uleb(&records), &records,
                                builder_visitor(&builder), &error);
    } while (cursor_left(&input));

    // What came before a malformed record must make a sound graph too.
    if (!ok)
        trace_warn(&graph.trace, "%s", error.message);
    builder_finish(&builder);
    exercise_graph(&graph);
    builder_free(&builder);
    graph_free(&graph);
    return 0;
}
