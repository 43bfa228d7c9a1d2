// Reads any bytes as a trace file.
#include "causal/builder.h"
#include "tests/causal/exercise.h"
#include "trace/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *stream = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (!stream)
        return 0;
    struct graph graph = {0};
    struct graph_builder builder = {.graph = &graph};
    struct error error;
    if (trace_read_stream(&graph.trace, stream, "input", builder_visitor(&builder), &error)) {
        builder_finish(&builder);
        exercise_graph(&graph);
    }
    builder_free(&builder);
    graph_free(&graph);
    fclose(stream);
    return 0;
}
