// wcause report
#include <ctype.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/job.h"
#include "cli/leak_output.h"
#include "cli/messages.h"
#include "leak/evidence.h"
#include "trace/reader.h"
#include "viz/trace/report/page.h"
#include "viz/trace/wording.h"
#include "viz/units.h"

struct settings {
    const char *output;
    const char *format;
    struct words symbols;
};

// A pipe can be read but once, and is taken for a trace.
static bool is_saved_result(const char *path)
{
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    int first = getc(stream);
    fclose(stream);
    bool is_byte_order_mark = first == 0xef || first >= 0xfe;
    return first == '{' || isspace(first) || is_byte_order_mark;
}

static enum status render_saved_result(const char *path, const char *output_path,
                                       const struct settings *settings, struct error *error)
{
    struct leak_output_options options = {.format = settings->format,
                                          .path = output_path,
                                          .saved = path,
                                          .symbols = settings->symbols};
    if (!options.format && (!output_path || string_equal(output_path, "-")))
        options.format = "html";
    struct leak_output *output = leak_output_open(&options, error);
    enum status status = output ? leak_output_write_saved(output, error) : STATUS_FAILED;
    leak_output_free(output);
    return status;
}

// The page of a trace is its timeline, so only another format means a leak run's result.
static enum status render_leak_run(const char *path, const char *output_path,
                                   const struct settings *settings, struct error *error)
{
    if (output_path && file_is_same(path, output_path)) {
        error_set(error, "the output would replace the trace, %s\nGive -o another name.", path);
        return STATUS_FAILED;
    }
    struct leak_report report = {0};
    enum status status = STATUS_FAILED;
    struct leak_output *output = leak_output_open(
        &(struct leak_output_options){
            .format = settings->format, .path = output_path, .symbols = settings->symbols},
        error);
    if (output && evidence_judge_trace(path, (struct fetcher){.given = leak_output_given(output)},
                                       &report, error))
        status = leak_output_write(output, &report, error);
    else if (output && report.rounds == 0 && is_trace_file(path))
        error_set(error,
                  "a trace has no %s report unless `wcause leak --trace` made it\nSee `wcause "
                  "graph` and `wcause blame` for other formats.",
                  settings->format);
    leak_output_free(output);
    leak_report_free(&report);
    return status;
}

static bool write_report(struct job *job, struct error *error)
{
    if (job->graph.events.count > MAX_REPORT_EVENTS) {
        return fail(
            error,
            "%s are too many for one page; the limit is %s\n"
            "Record a shorter run, or use `wcause events`, `why` and `blame`, which have no limit.",
            in_count(job->graph.events.count, "event").text, in_count(MAX_REPORT_EVENTS, "").text);
    }
    struct blame blame = blame_graph(&job->graph);
    job_resolve_stacks(job);
    write_trace_report(job->output.stream, &job->graph, &blame);
    blame_free(&blame);
    return true;
}

static enum status run_report(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    const char *input = arguments.items[0];
    const char *path = settings->output;
    if (!path && !settings->format && isatty(STDOUT_FILENO))
        path = "report.html";
    if (is_saved_result(input))
        return render_saved_result(input, path, settings, error);

    if (settings->format && !string_equal(settings->format, "html"))
        return render_leak_run(input, path, settings, error);

    struct job job = {.symbols = settings->symbols};
    bool ok = job_begin(&job, input, path, error) && write_report(&job, error);
    struct caption rooted = rooted_caption(&job.graph);
    enum status status = job_end(&job, ok, error);
    if (status == STATUS_CLEAN && path && !string_equal(path, "-"))
        say("Wrote %s. %s.", path, rooted.text);
    return status;
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(output), "FILE",
     "Write the page here. Default: standard output, or report.html if that is a terminal.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "html|text|json|junit|sarif",
     "For a saved leak result or run. Default: by the extension of -o, or else html."},
    {0},
};

const struct command REPORT_COMMAND = {
    .name = "report",
    .arguments = "TRACE",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Write a trace as one self-contained page",
    .description =
        "The page has the errors, a timeline, a search, the chain and stacks of any event, and the "
        "blame. "
        "It works offline.\n"
        "In place of a trace, TRACE may be a result that `wcause leak --format json` saved.",
    .examples = "wcause report trace.bin -o report.html\n"
                "wcause report result.json -o leaks.html",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {SYMBOL_OPTIONS, FIELD(symbols)}},
    .run = run_report,
};
