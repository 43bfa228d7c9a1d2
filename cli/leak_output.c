// Reads the gate's files, judges a leak report, and writes it in the chosen format.
#include "cli/leak_output.h"

#include "base/file.h"
#include "cli/format.h"
#include "cli/messages.h"
#include "leak/defects.h"
#include "leak/fold.h"
#include "leak/gate.h"
#include "leak/identity.h"
#include "leak/saved.h"
#include "leak/secrets.h"
#include "viz/leak/formats.h"
#include "viz/leak/hints.h"

enum { MAX_IGNORE_FILE_SIZE = 1 << 20 };

#define FIELD(name) offsetof(struct leak_output_options, name)

const struct option LEAK_OUTPUT_OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(path), "FILE", "Write the report to FILE.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "text|json|html|junit|sarif",
     "The format of the report. Default: by the extension of -o, else text."},
    {"from", OPTION_TEXT, FIELD(saved), "FILE",
     "Run nothing: judge and render the result that --format json saved in FILE."},
    {"budget", OPTION_TEXT, FIELD(budget), "BYTES",
     "Pass while the leaks come to no more than this a round, such as 4096 or 10KB."},
    {"baseline", OPTION_LIST, FIELD(baselines), "FILE",
     "Fail only on leaks that this saved JSON result does not have. May be repeated."},
    {"tolerance", OPTION_TEXT, FIELD(tolerance), "FACTOR",
     "Fail on a leak of the baseline that has grown by more than this factor, such as 1.5. "
     "Default: size is not compared."},
    {"strict", OPTION_FLAG, FIELD(strict), NULL,
     "Fail on suspects too: growth that the run could not settle."},
    {"ignore", OPTION_TEXT, FIELD(ignore_path), "FILE",
     "Do not fail on the leaks that FILE lists: an id, path:PATTERN, function:PATTERN or "
     "file:PATTERN on each line."},
    {"source-root", OPTION_TEXT, FIELD(source_root), "DIR",
     "In SARIF and JUnit, the folder of the repository that the site's root stands for."},
    {"all-frames", OPTION_FLAG, FIELD(all_frames), NULL,
     "In text, show every path, stack and library frame."},
    {0},
};

static const struct leak_format {
    struct format format;
    leak_writer *write;
    bool shows_states;
} FORMATS[] = {
    {{"text", ".txt "}, write_leaks_text, false},
    {{"sarif", ".sarif .sarif.json "}, write_leaks_sarif, false},
    {{"json", ".json "}, write_leaks_json, true},
    {{"html", ".html .htm "}, write_leaks_html, true},
    {{"junit", ".xml "}, write_leaks_junit, false},
};

struct leak_output {
    struct leak_output_options options;
    const struct leak_format *format;
    struct leak_gate gate;
    struct given_files *given;
    struct output file;
};

static bool read_result(struct leak_report *report, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool read = file_read_text(path, SAVED_MAX_SIZE, &text, error);
    if (read && !leak_report_read(report, buffer_bytes(&text), error)) {
        read = fail_in(error, "cannot read %s as a leak result", path);
        error_hint(error, "Save one with: wcause leak LOOP.js -o result.json");
    }
    if (read)
        leak_report_scrub(report);
    buffer_free(&text);
    return read;
}

static bool read_ignore_file(struct ignore_list *list, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool read =
        file_read_text(path, MAX_IGNORE_FILE_SIZE, &text, error) &&
        (ignore_list_parse(list, buffer_string(&text), error) || fail_in(error, "%s", path));
    buffer_free(&text);
    return read;
}

static bool read_gate(struct leak_gate *gate, const struct leak_output_options *options,
                      struct error *error)
{
    if (options->budget && !leak_gate_set_budget(gate, options->budget, error))
        return fail_in(error, "--budget");
    if (options->tolerance && !leak_gate_set_tolerance(gate, options->tolerance, error))
        return fail_in(error, "--tolerance");
    if (options->tolerance && !options->baselines.count)
        say_warning("--tolerance has no effect without --baseline");
    gate->strict = options->strict;
    for (size_t i = 0; i < options->baselines.count; i++)
        if (!read_result(&gate->baseline, options->baselines.items[i], error))
            return fail_in(error, "--baseline");
    return !options->ignore_path || read_ignore_file(&gate->ignored, options->ignore_path, error);
}

static bool open_symbols(struct leak_output *output, struct error *error)
{
    if (output->options.saved && output->options.symbols.count)
        return fail(error, "--symbols cannot rename the frames of a saved result\n"
                           "Give it to the run, or to the trace that --trace kept of it.");
    return symbol_options_open(output->options.symbols, &output->given, error);
}

struct leak_output *leak_output_open(const struct leak_output_options *options, struct error *error)
{
    struct leak_output *output = memory_new(1, sizeof *output);
    output->options = *options;
    output->format = format_choose(FORMATS, options->format, options->path);
    if (open_symbols(output, error) && read_gate(&output->gate, options, error) &&
        output_open(&output->file, options->path, OUTPUT_SHARED, error))
        return output;
    leak_output_free(output);
    return NULL;
}

struct given_files *leak_output_given(const struct leak_output *output)
{
    return output->given;
}

bool leak_output_shows_states(const struct leak_output *output)
{
    return output->format->shows_states;
}

// A leak is known by its function and line, so a build seen with symbols and without has two.
static void warn_of_other_symbols(const struct leak_report *baseline, struct leak_report *report)
{
    struct hints before = report_hints(baseline);
    struct hints now = report_hints(report);
    bool differ = before.count != now.count;
    for (size_t i = 0; !differ && i < now.count; i++)
        differ = before.items[i] != now.items[i];
    if (differ && report->fixed_count && leak_report_first_failing(report))
        vec_push(&report->warnings,
                 "this run and the baseline differ in the names, lines or source that their frames "
                 "have, so a known leak may look new; make both with the same --symbols");
}

static void judge(struct leak_output *output, struct leak_report *report)
{
    leak_gate_judge(&output->gate, report);
    warn_of_other_symbols(&output->gate.baseline, report);
    const struct ignore_list *ignored = &output->gate.ignored;
    for (size_t i = 0; i < ignored->rules.count; i++)
        if (!ignored->rules.items[i].used)
            say("%s, line %u: no leak matches this rule", output->options.ignore_path,
                ignored->rules.items[i].line);
}

static enum status write_report(struct leak_output *output, const struct leak_report *report,
                                struct error *error)
{
    const struct leak_output_options *options = &output->options;
    struct leak_view view = {options->all_frames, options->source_root};
    end_progress();
    struct leak_report folded = leak_report_fold(report);
    leak_writer *write = output->format->write;
    write(output->file.stream, write == write_leaks_json ? report : &folded, &view);
    bool is_written = output_commit(&output->file, error);
    // With the report in a file, the log of a CI job should still say why the job failed.
    if (is_written && options->path && !string_equal(options->path, "-")) {
        write_leaks_brief(stderr, &folded, &view);
        say("Wrote %s.", options->path);
    } else if (is_written && write != write_leaks_text) {
        struct hints hints = report_hints(report);
        for (size_t i = 0; i < hints.count; i++)
            say("%s", hints.items[i]);
    }
    leak_folded_free(&folded);
    if (!is_written)
        return STATUS_FAILED;
    return leak_report_first_failing(report) ? STATUS_FINDINGS : STATUS_CLEAN;
}

enum status leak_output_write(struct leak_output *output, struct leak_report *report,
                              struct error *error)
{
    leak_report_scrub(report);
    leak_report_identify(report);
    defects_find(report);
    judge(output, report);
    return write_report(output, report, error);
}

enum status leak_output_write_saved(struct leak_output *output, struct error *error)
{
    const struct leak_output_options *options = &output->options;
    struct leak_report report = {0};
    enum status status = STATUS_FAILED;
    if (read_result(&report, options->saved, error)) {
        // Without a gate of its own, a rendering keeps the verdicts of the run.
        if (options->budget || options->baselines.count || options->ignore_path ||
            options->tolerance || options->strict)
            judge(output, &report);
        status = write_report(output, &report, error);
    }
    leak_report_free(&report);
    return status;
}

void leak_output_free(struct leak_output *output)
{
    if (!output)
        return;
    output_discard(&output->file);
    given_free(output->given);
    leak_gate_free(&output->gate);
    free(output);
}
