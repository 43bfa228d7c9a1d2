// wcause graph
#include "cli/format.h"
#include "cli/job.h"
#include "cli/messages.h"
#include "viz/trace/dot.h"
#include "viz/trace/graph_json.h"
#include "viz/trace/perfetto.h"
#include "viz/trace/wording.h"

struct settings {
    const char *output;
    const char *format;
    const char *around;
    bool all;
    struct query_options query;
    struct words symbols;
};

// A drawing is folded, and data is not.
static const struct graph_format {
    struct format format;
    bool (*draw)(FILE *stream, const struct graph *graph, struct fold_settings settings,
                 struct error *error);
    void (*write)(FILE *stream, const struct graph *graph, const bool *shown);
} FORMATS[] = {
    {{"dot", ".dot .gv "}, .draw = write_dot},
    {{"svg", ".svg "}, .draw = write_svg},
    {{"perfetto", ".perfetto .perfetto.json .pftrace .trace.json "}, .write = write_perfetto},
    {{"json", ".json "}, .write = write_graph_json},
};

static bool find_focus(struct job *job, const char *name, struct selection *focus,
                       struct error *error)
{
    if (!names_interaction(name))
        return select_event(&job->graph, name, focus, error);
    struct answer answer;
    if (!query_interaction(&job->query, name, &answer, error))
        return false;
    focus->event = answer.event;
    return answer.event != NO_INDEX || fail(error, "the event of %s is not known", name);
}

static bool write_graph(struct job *job, const struct settings *settings, struct error *error)
{
    const struct graph_format *format = format_choose(FORMATS, settings->format, settings->output);
    struct selection focus = {.event = NO_INDEX};
    if (settings->around && !find_focus(job, settings->around, &focus, error))
        return false;
    job_resolve_stacks(job);
    bool *shown = settings->around ? events_around(&job->graph, focus.event) : NULL;
    bool ok = true;
    if (format->draw)
        ok = format->draw(job->output.stream, &job->graph,
                          (struct fold_settings){shown, focus.event, settings->all}, error);
    else
        format->write(job->output.stream, &job->graph, shown);
    if (ok && settings->output)
        say("%s.", rooted_caption(&job->graph).text);
    free(shown);
    return ok;
}

static enum status run_graph(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct job job = {.symbols = settings->symbols};
    if (settings->around && names_interaction(settings->around))
        job.query.options = &settings->query;
    bool ok = job_begin(&job, arguments.items[0], settings->output, error) &&
              write_graph(&job, settings, error);
    return job_end(&job, ok, error);
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(output), "FILE", "Write the graph here.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "dot|svg|json|perfetto",
     "Default: by the extension of -o, or else dot."},
    {"around", OPTION_TEXT, FIELD(around), "EVENT",
     "Only what led to this event, and what it led to."},
    {"all", OPTION_FLAG, FIELD(all), NULL, "Draw each event as a node of its own."},
    {0},
};

const struct command GRAPH_COMMAND = {
    .name = "graph",
    .arguments = "TRACE",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Draw the events of a trace and their causes",
    .description =
        "Writes the happens-before graph. A drawing has a tree for each root cause, in which "
        "events that are alike, a loop, or all that a library did between pieces of the app's own "
        "code are one box. JSON and Perfetto are never folded.\n" EVENT_FORMS,
    .examples = "wcause graph trace.bin -o graph.svg\n"
                "wcause graph trace.bin --around mark:saved | dot -Tpng > saved.png\n"
                "wcause graph trace.bin --format perfetto -o timeline.json",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {SYMBOL_OPTIONS, FIELD(symbols)}, {INSTANCE_OPTIONS, FIELD(query)}},
    .run = run_graph,
};
