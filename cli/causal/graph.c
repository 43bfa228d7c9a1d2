// wcause graph
#include "base/file.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "viz/trace/graph_json.h"

struct settings {
    const char *output;
    const char *format;
};

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, offsetof(struct settings, output), "FILE", "Write to FILE", 'o'},
    {"format", OPTION_TEXT, offsetof(struct settings, format), "json", "The output format"},
    {0},
};

static enum status run(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct graph graph = {0};
    struct output output = {0};
    bool ok = graph_read(&graph, arguments.items[0], (struct record_visitor){0}, error) &&
              output_open(&output, settings->output, OUTPUT_SHARED, error);
    if (ok) {
        say_warnings(&graph.trace.warnings);
        write_graph_json(output.stream, &graph, NULL);
        ok = output_commit(&output, error);
    }
    graph_free(&graph);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}

const struct command GRAPH_COMMAND = {"graph", "TRACE", 1, 1, "Draw the happens-before graph", "", "",
    sizeof(struct settings), {{OPTIONS}}, run};
