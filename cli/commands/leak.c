// wcause leak
#include <strings.h>
#include <sys/stat.h>

#include "base/url.h"
#include "cli/allocator_options.h"
#include "cli/browser_options.h"
#include "cli/leak_output.h"
#include "cli/leak_progress.h"
#include "leak/evidence.h"
#include "leak/js/files.h"
#include "leak/run/live.h"
#include "trace/reader.h"
#include "trace/writer.h"

// A cache then has about a minute to fill.
static const double DEFAULT_ROUND_SECONDS = 0.5;

struct leak_settings {
    const char *url;
    double round_seconds;
    unsigned rounds;
    long extra_rounds;
    bool headed;
    const char *trace_path;
    const char *keep_folder;
    bool from_snapshots;
    struct leak_output_options output;
    struct allocator_options allocator;
    struct browser_options browser;
};

#define AT(field) offsetof(struct leak_settings, field)

static const struct option OPTIONS[] = {
    {"url", OPTION_TEXT, AT(url), "TARGET",
     "Open this URL, HTML file or folder in place of the script's `url`."},
    {"rounds", OPTION_COUNT, AT(rounds), "N",
     "Rounds that are each measured, at least 3. Default: the script's `iterations`, or 3; 8 with "
     "--extra-rounds or --keep-snapshots."},
    {"extra-rounds", OPTION_INDEX, AT(extra_rounds), "N",
     "The most rounds to add, to see whether growth stops. Default: up to round 276, or 200 "
     "seconds."},
    {"round-seconds", OPTION_SECONDS, AT(round_seconds), "SECONDS",
     "With a TARGET and no script, how long the app runs in each round. Default: 0.5."},
    {"trace", OPTION_TEXT, AT(trace_path), "FILE",
     "Keep the run's evidence in FILE, to be judged again with no browser."},
    {"headed", OPTION_FLAG, AT(headed), NULL, "Show the browser's window."},
    {"keep-snapshots", OPTION_TEXT, AT(keep_folder), "DIR",
     "Save the planned rounds' heap snapshots in DIR. DevTools opens them."},
    {"snapshots", OPTION_FLAG, AT(from_snapshots), NULL,
     "Analyse .heapsnapshot files, oldest first, in place of a run."},
    {NULL},
};

static bool ends_as(struct bytes name, const char *end)
{
    size_t size = strlen(end);
    return name.size >= size &&
           strncasecmp((const char *)name.data + name.size - size, end, size) == 0;
}

// Whether the argument is a page, and so no loop script.
static bool is_target(const char *text)
{
    struct stat status;
    bool exists = stat(text, &status) == 0;
    struct bytes name = exists ? bytes_of(text) : url_without_query(text);
    if (ends_as(name, ".html") || ends_as(name, ".htm") || ends_as(name, ".xhtml"))
        return true;
    if (exists)
        return S_ISDIR(status.st_mode);
    char *path = memory_copy(name.data, name.size);
    bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    free(path);
    return is_folder || url_is_absolute(text) || string_starts_with(text, "localhost:") ||
           string_starts_with(text, "127.0.0.1:") || string_starts_with(text, "data:");
}

static bool check_apart(const char *trace, const char *other, struct error *error)
{
    return (!string_equal(trace, other) && !file_is_same(trace, other)) ||
           fail(error, "the trace would replace %s\nGive --trace another name.", other);
}

static bool check_arguments(const struct leak_settings *settings, struct words arguments,
                            struct error *error)
{
    const char *trace = settings->trace_path;
    if (trace && (settings->output.saved || string_equal(trace, "-")))
        return fail(error, "--trace takes the name of a file, for a run or for --snapshots");
    if (trace && settings->output.path && !check_apart(trace, settings->output.path, error))
        return false;
    for (size_t i = 0; trace && i < arguments.count; i++) {
        if (!check_apart(trace, arguments.items[i], error))
            return false;
    }
    bool has_target = arguments.count == 1 && is_target(arguments.items[0]);
    if (has_target && settings->url)
        return fail(error, "--url is for a loop script, and %s is a page", arguments.items[0]);
    if (settings->round_seconds > 0 && !has_target && (arguments.count || !settings->url))
        return fail(error, "--round-seconds is for a page with no script: wcause leak TARGET");
    if (has_target && settings->output.path &&
        file_is_same(arguments.items[0], settings->output.path))
        return fail(error, "the output would replace the page, %s\nGive -o another name.",
                    arguments.items[0]);
    if (settings->output.saved)
        return arguments.count == 0 ||
               fail(error, "a saved result takes the place of %s", arguments.items[0]);
    if (settings->from_snapshots && (settings->url || settings->rounds || settings->keep_folder))
        return fail(error,
                    "--url, --rounds and --keep-snapshots are for a live run, not for --snapshots");
    if (settings->from_snapshots && settings->output.symbols.count)
        return fail(error, "--symbols is for a run or its trace: snapshots have no stacks");
    if (settings->from_snapshots)
        return arguments.count >= 2 ||
               fail(error, "--snapshots needs at least two files, and better three, taken in the "
                           "same state of the app");
    bool is_snapshot = arguments.count > 0 && strstr(arguments.items[0], ".heapsnapshot");
    if (arguments.count == 1 ? !is_snapshot
                             : arguments.count == 0 && (settings->browser.attach || settings->url))
        return true;
    error_set(error, "leak takes one loop script, page or trace of a run, or else --attach");
    error_hint(error, is_snapshot ? "Put --snapshots before heap snapshots."
                                  : "`wcause init TARGET` writes a loop script for you.");
    return false;
}

static bool save_records(const char *path, struct bytes records, struct error *error)
{
    struct trace_writer *writer = trace_writer_open(path, OUTPUT_PRIVATE, error);
    if (writer)
        trace_writer_add(writer, COLLECTOR_KEY, records);
    bool saved = writer && trace_writer_finish(writer, "the snapshots were read", error);
    trace_writer_free(writer);
    return saved;
}

static bool judge_snapshots(const struct leak_settings *settings, struct words paths,
                            struct leak_report *report, struct error *error)
{
    struct buffer records = {0};
    bool good = files_read(paths.items, (unsigned)paths.count, say_snapshot, &records, error) &&
                (!settings->trace_path ||
                 save_records(settings->trace_path, buffer_bytes(&records), error)) &&
                evidence_judge_records(buffer_bytes(&records), report, error);
    buffer_free(&records);
    return good;
}

static bool judge_trace(const struct leak_settings *settings, const char *path,
                        struct given_files *given, struct leak_report *report, struct error *error)
{
    if (settings->url || settings->rounds || settings->extra_rounds >= 0 || settings->keep_folder ||
        settings->trace_path || settings->allocator.mallocs.count)
        return fail(error,
                    "%s is the trace of a run that is over\n--url, --rounds, --extra-rounds, "
                    "--trace, --keep-snapshots and --malloc are for a loop script.",
                    path);
    if (settings->output.path && file_is_same(path, settings->output.path))
        return fail(error, "the output would replace the trace, %s\nGive -o another name.", path);
    return evidence_judge_trace(path, (struct fetcher){.given = given}, report, error);
}

// `subject` is a loop script, a page, or NULL.
static bool judge_live(const struct leak_settings *settings, const char *subject,
                       const struct leak_output *output, struct leak_report *report,
                       struct error *error)
{
    struct buffer allocator = {0};
    bool good = allocator_options_text(&settings->allocator, &allocator, error);
    bool is_page = subject && is_target(subject);
    struct run_settings run = {
        .script = is_page ? NULL : subject,
        .url = is_page ? subject : settings->url,
        .rounds = settings->rounds,
        .extra_rounds = settings->extra_rounds,
        .keep_folder = settings->keep_folder,
        .allocator = buffer_string(&allocator),
        .given = leak_output_given(output),
        .with_screenshots = leak_output_shows_states(output) || settings->trace_path,
        .session = browser_options_settings(&settings->browser, !settings->headed),
        .listener = LEAK_PROGRESS,
    };
    if (!run.script && run.url)
        run.round_seconds =
            settings->round_seconds > 0 ? settings->round_seconds : DEFAULT_ROUND_SECONDS;
    run.session.trace_path = settings->trace_path;
    good = good && live_run(&run, report, error);
    buffer_free(&allocator);
    return good;
}

static enum status analyse(const struct leak_settings *settings, struct words arguments,
                           struct leak_output *output, struct error *error)
{
    struct leak_report report = {0};
    const char *first = arguments.count ? arguments.items[0] : NULL;
    bool good = settings->from_snapshots ? judge_snapshots(settings, arguments, &report, error)
                : first && is_trace_file(first)
                    ? judge_trace(settings, first, leak_output_given(output), &report, error)
                    : judge_live(settings, first, output, &report, error);
    enum status status = good ? leak_output_write(output, &report, error) : STATUS_FAILED;
    leak_report_free(&report);
    return status;
}

static enum status run(const void *data, struct words arguments, struct error *error)
{
    const struct leak_settings *settings = data;
    struct leak_output *output = check_arguments(settings, arguments, error)
                                     ? leak_output_open(&settings->output, error)
                                     : NULL;
    if (!output)
        return STATUS_FAILED;
    enum status status = settings->output.saved ? leak_output_write_saved(output, error)
                                                : analyse(settings, arguments, output, error);
    leak_output_free(output);
    return status;
}

const struct command LEAK_COMMAND = {
    .name = "leak",
    .arguments = "LOOP.js | TARGET | TRACE | --attach ENDPOINT | --snapshots A B C...",
    .most_arguments = SIZE_MAX,
    .summary = "Find, rank and explain leaks in JavaScript and in Wasm",
    .description =
        "Drives the app round the loop that the script describes, and reports what grows in every "
        "round: in JavaScript heaps, the DOM, listener lists and linear memories, of the page, its "
        "frames and its workers. Each leak comes with its size, the stacks that made it grow, and "
        "their causes.\n"
        "With a TARGET (a URL, an HTML file or a folder) in place of a script, a round is a "
        "stretch "
        "of time in which the app runs by itself. With --attach alone, another program drives: it "
        "calls wcause.round() in the page before each round, for as long as that gives true.\n"
        "Growth that could not be settled is listed as suspects. The exit status is 1 if there are "
        "leaks.",
    .examples = "wcause leak loop.js\n"
                "wcause leak loop.js --url http://localhost:5173/ -o leaks.html\n"
                "wcause leak loop.js --trace run.bin && wcause leak run.bin -o leaks.html\n"
                "wcause leak http://localhost:5173/\n"
                "wcause leak --attach 9222\n"
                "wcause leak --snapshots 1.heapsnapshot 2.heapsnapshot 3.heapsnapshot",
    .settings_size = sizeof(struct leak_settings),
    .groups = {{OPTIONS, 0},
               {LEAK_OUTPUT_OPTIONS, AT(output)},
               {SYMBOL_OPTIONS, AT(output.symbols)},
               {ALLOCATOR_OPTIONS, AT(allocator)},
               {BROWSER_OPTIONS, AT(browser)}},
    .run = run,
};
