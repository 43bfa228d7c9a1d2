// wcause blame
#include "viz/trace/blame.h"
#include "cli/format.h"
#include "cli/job.h"
#include "cli/messages.h"

struct settings {
    const char *output;
    const char *format;
    struct words lists;
    bool all;
    struct words symbols;
};

static const struct blame_format {
    struct format format;
    void (*write)(FILE *stream, const struct blame_view *view);
} FORMATS[] = {
    {{"text", ".txt "}, write_blame_text},
    {{"json", ".json "}, write_blame_json},
};

static bool read_list(struct filters *filters, const char *path, struct error *error)
{
    struct buffer text = {0};
    size_t before = filters->all.count;
    bool ok = file_read_text(path, MAX_FILTER_LIST_SIZE, &text, error) &&
              filters_add(filters, path, buffer_bytes(&text), error);
    if (!ok && strstr(path, "://"))
        error_hint(error, "wcause does not download lists: save it to a file first.");
    if (ok && filters->all.count == before)
        say_warning("%s has no network rules in the syntax of Adblock Plus", path);
    buffer_free(&text);
    return ok;
}

static void write_blame(struct job *job, const struct settings *settings,
                        const struct filters *filters)
{
    struct blame blame = blame_graph(&job->graph);
    struct blocking blocking =
        filters ? blocking_predict(&job->graph, filters) : (struct blocking){0};
    job_resolve_stacks(job);
    struct blame_view view = {&job->graph, &blame, filters, &blocking, settings->all};
    format_choose(FORMATS, settings->format, settings->output)->write(job->output.stream, &view);
    blocking_free(&blocking);
    blame_free(&blame);
}

static enum status run_blame(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct filters filters = {0};
    struct job job = {.symbols = settings->symbols};
    bool ok = true;
    for (size_t i = 0; ok && i < settings->lists.count; i++)
        ok = read_list(&filters, settings->lists.items[i], error);
    ok = ok && job_begin(&job, arguments.items[0], settings->output, error);
    if (ok)
        write_blame(&job, settings, settings->lists.count ? &filters : NULL);
    filters_free(&filters);
    return job_end(&job, ok, error);
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"filter", OPTION_LIST, FIELD(lists), "FILE",
     "Predict what this filter list would save. May be repeated."},
    {"all", OPTION_FLAG, FIELD(all), NULL, "Show every row."},
    {"output", OPTION_TEXT, FIELD(output), "FILE", "Write the totals here.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "text|json",
     "Default: by the extension of -o, or else text."},
    {0},
};

const struct command BLAME_COMMAND = {
    .name = "blame",
    .arguments = "TRACE",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Total time, Wasm calls and bytes by root cause and by script",
    .description = "Charges each event and request to the root cause that it came from, and to the "
                   "script that asked for it.\n"
                   "With --filter, it also predicts what an ad blocker would save: the requests "
                   "that the network "
                   "rules of an Adblock Plus list block, and all that follows from them.",
    .examples = "wcause blame trace.bin\n"
                "wcause blame trace.bin --filter easylist.txt --filter easyprivacy.txt",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {SYMBOL_OPTIONS, FIELD(symbols)}},
    .run = run_blame,
};
