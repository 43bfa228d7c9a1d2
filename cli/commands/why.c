// wcause why
#include "viz/trace/why.h"
#include "cli/format.h"
#include "cli/job.h"
#include "symbols/symbols.h"
#include "viz/trace/dot.h"

struct settings {
    const char *output;
    const char *format;
    bool all;
    struct query_options query;
    struct browser_options browser;
    struct words symbols;
};

static const struct why_format {
    struct format format;
    void (*write)(FILE *stream, const struct why *why);
    bool (*draw)(FILE *stream, const struct graph *graph, struct fold_settings settings,
                 struct error *error);
} FORMATS[] = {
    {{"text", ".txt "}, .write = write_why_text},
    {{"json", ".json "}, .write = write_why_json},
    {{"dot", ".dot .gv "}, .draw = write_dot},
    {{"svg", ".svg "}, .draw = write_svg},
};

static bool write_why(struct job *job, const struct settings *settings, const struct why *why,
                      struct error *error)
{
    const struct why_format *format = format_choose(FORMATS, settings->format, settings->output);
    if (format->write) {
        format->write(job->output.stream, why);
        return true;
    }
    if (why->selection.event == NO_INDEX)
        return fail(error, "there is no chain to draw: the event is not known\nUse --format text.");
    bool *shown = events_before(why->graph, why->selection.event);
    bool ok =
        format->draw(job->output.stream, why->graph,
                     (struct fold_settings){shown, why->selection.event, settings->all}, error);
    free(shown);
    return ok;
}

// `name` is replay:N, or NULL for the last write to an address.
static bool ask_replay(struct job *job, const struct settings *settings, const char *name,
                       struct why *why, struct error *error)
{
    struct answer answer;
    struct session_settings browser = browser_options_settings(&settings->browser, true);
    if (name ? !query_interaction(&job->query, name, &answer, error)
             : !query_last_write(&job->query, &browser, &answer, error))
        return false;
    struct symbols *symbols =
        symbols_open(&job->graph.trace, (struct fetcher){.given = job->given});
    why->selection.event = answer.event;
    why->subject = (struct why_subject){
        .member = name ? "interaction" : "write",
        .number = answer.number,
        .kind = answer.kind,
        .text = answer.text,
        .doubt = answer.doubt,
        .stack = symbols_resolve(symbols, answer.stack, &job->query.arena),
    };
    symbols_free(symbols);
    return true;
}

static bool check_question(const char *name, const struct query_options *query, struct error *error)
{
    if (name && query->address)
        return fail(error, "give EVENT or --address, not both\nFor the last write up to an event, "
                           "use --at EVENT.");
    if (query->at && !query->address)
        return fail(error,
                    "--at goes with --address\nTo ask about the event itself: wcause why TRACE %s",
                    query->at);
    return name || query->address ||
           fail(error, "why needs an EVENT, such as error or mark:NAME\nList them with: wcause "
                       "events TRACE");
}

static enum status run_why(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    const char *name = arguments.count > 1 ? arguments.items[1] : NULL;
    bool is_for_replay = !name || names_interaction(name);
    struct job job = {.symbols = settings->symbols,
                      .query.options = is_for_replay ? &settings->query : NULL};
    struct why why = {.graph = &job.graph, .unfolded = settings->all};
    bool ok = check_question(name, &settings->query, error) &&
              job_begin(&job, arguments.items[0], settings->output, error) &&
              (is_for_replay ? ask_replay(&job, settings, name, &why, error)
                             : select_event(&job.graph, name, &why.selection, error));
    if (ok) {
        job_resolve_stacks(&job);
        ok = write_why(&job, settings, &why, error);
    }
    return job_end(&job, ok, error);
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(output), "FILE", "Write the answer here.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "text|json|dot|svg",
     "Default: by the extension of -o, or else text."},
    {"all", OPTION_FLAG, FIELD(all), NULL, "Show every event and frame, with nothing folded."},
    {0},
};

const struct command WHY_COMMAND = {
    .name = "why",
    .arguments = "TRACE [EVENT]",
    .least_arguments = 1,
    .most_arguments = 2,
    .summary = "Explain an event, from its root cause on",
    .description =
        "Shows each step from the root cause to EVENT, with the action, stack and line of source "
        "that led to the next.\n" EVENT_FORMS,
    .examples = "wcause why trace.bin error\n"
                "wcause why trace.bin wasm:sqlite3_step#3\n"
                "wcause why trace.bin --address 0x1a2b0 --at mark:saved\n"
                "wcause why trace.bin request:tracker.js --format json",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS},
               {SYMBOL_OPTIONS, FIELD(symbols)},
               {INSTANCE_OPTIONS, FIELD(query)},
               {ADDRESS_OPTIONS, FIELD(query)},
               {BROWSER_OPTIONS, FIELD(browser)}},
    .run = run_why,
};
