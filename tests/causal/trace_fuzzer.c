// Reads any bytes as a trace file.
#include "causal/draft.h"
#include "tests/causal/exercise.h"
#include "trace/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *stream = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (!stream)
        return 0;
    struct graph graph = {0};
    struct draft draft = {.graph = &graph};
    struct error error;
    if (trace_read_stream(&graph.trace, stream, "input", draft_visitor(&draft), &error)) {
        draft_finish(&draft);
        exercise_graph(&graph);
    }
    draft_free(&draft);
    graph_free(&graph);
    fclose(stream);
    return 0;
}
