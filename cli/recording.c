// The options and the summary of a recording.
#include "cli/recording.h"

#include <sys/stat.h>

#include "base/json_tree.h"
#include "cli/messages.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

#define FIELD(name) offsetof(struct recording_options, name)

const struct option RECORDING_OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(output), "FILE", "Write the trace to FILE. Default: trace.bin.",
     'o'},
    {"until", OPTION_TEXT, FIELD(until), "mark:NAME",
     "Stop when a page or worker calls performance.mark(NAME)."},
    {"duration", OPTION_SECONDS, FIELD(duration_seconds), "SECONDS", "Stop after this long."},
    {"replayable", OPTION_FLAG, FIELD(replayable), NULL,
     "Add what `replay` needs. The trace then holds the app's data, so only you can read it."},
    {0},
};

const char *recording_path(const struct recording_options *options)
{
    return options->output ? options->output : "trace.bin";
}

cJSON *recording_prepare(const struct recording_options *options, struct mark_watch *watch,
                         struct error *error)
{
    static const char prefix[] = "mark:";
    if (options->until) {
        if (!string_starts_with(options->until, prefix) || string_equal(options->until, prefix)) {
            error_set(error, "--until takes mark:NAME, not '%s'", options->until);
            error_hint(error, "For performance.mark('done'), write --until mark:done.");
            return NULL;
        }
        watch->name = options->until + strlen(prefix);
    }
    return json_object("s:until j:replay", watch->name,
                       options->replayable ? cJSON_CreateTrue() : NULL);
}

void recording_summarise(const struct recording_options *options)
{
    const char *path = recording_path(options);
    struct stat status;
    if (string_equal(path, "-") || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    struct graph graph = {0};
    struct error error;
    if (graph_read(&graph, path, (struct record_visitor){0}, &error)) {
        say_warnings(&graph.trace.warnings);
        say("Wrote %s: %s in %s, %s.", path, in_count(graph.events.count, "event").text,
            in_count(graph.trace.contexts.count, "context").text,
            in_bytes((double)status.st_size).text);
        if (graph.events.count)
            say("%s.", rooted_caption(&graph).text);
    } else {
        say_warning("%s", error.message);
    }
    graph_free(&graph);
}
