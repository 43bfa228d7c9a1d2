// wcause replay
#include "cli/browser_options.h"
#include "cli/messages.h"
#include "cli/replay_files.h"
#include "cli/replay_options.h"
#include "cli/symbol_options.h"
#include "replay/analyses/dump.h"
#include "replay/analyses/verify.h"
#include "symbols/symbols.h"
#include "viz/terminal.h"
#include "viz/units.h"

struct settings {
    struct save_options save;
    bool verify;
    bool list;
    const char *dump;
    struct query_options query;
    struct browser_options browser;
    struct words symbols;
};

static void list_instance(const struct replay_query *query, size_t index)
{
    struct terminal terminal = terminal_of(stdout);
    struct instance instance;
    struct error error;
    bool ok = instance_open(&instance, query, index, &error);
    const struct trace_context *context =
        &query->graph->trace.contexts.items[instance.recording->context];
    char *line = ok ? string_format("instance %zu (%s) has %s, in the %s %s", index, instance.name,
                                    in_count(instance.replay.interactions, "interaction").text,
                                    context->kind, context->url)
                    : string_copy(error.message);
    terminal_quote(&terminal, ok ? STYLE_PLAIN : STYLE_WARNING, line);
    putchar('\n');
    free(line);
    instance_close(&instance);
}

static bool save_and_dump(const struct settings *settings, const struct replay_query *query,
                          struct runner *runner, struct dump_range range, struct error *error)
{
    const struct save_options *save = &settings->save;
    bool saves =
        save->output || save->format || !(settings->verify || settings->dump || settings->list);
    if (!saves && !settings->dump)
        return true;
    struct instance instance;
    bool ok = instance_open_chosen(&instance, query, error) &&
              (!saves || save_replay(&instance, save, error)) &&
              (!settings->dump || dump_state(&instance, runner, save->until, range, error));
    size_t count = query->recordings.instances.count;
    if (ok && count > 1 && settings->query.instance < 0)
        say("The trace has %zu instances: see --list and --instance.", count);
    instance_close(&instance);
    return ok;
}

static enum status do_replay(const struct settings *settings, const struct replay_query *query,
                             struct runner *runner, struct dump_range range, struct error *error)
{
    const struct trace *trace = &query->graph->trace;
    say_warnings(&trace->warnings);
    if (!recordings_check(&query->recordings, error))
        return STATUS_FAILED;
    for (size_t i = 0; settings->list && i < query->recordings.instances.count; i++)
        list_instance(query, i);
    if (!save_and_dump(settings, query, runner, range, error))
        return STATUS_FAILED;
    if (!settings->verify)
        return STATUS_CLEAN;
    static const enum status STATUSES[] = {
        [VERIFIED] = STATUS_CLEAN, [DIVERGED] = STATUS_FINDINGS, [UNVERIFIED] = STATUS_FAILED};
    enum status status =
        STATUSES[verify_instances(query, runner, settings->save.until, say_error, error)];
    if (status != STATUS_CLEAN || trace->finish_reason)
        return status;
    puts("The trace is cut off or damaged, so the rest of the recording is not verified.");
    return STATUS_FINDINGS;
}

static enum status run_replay(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct dump_range range = {0};
    if (settings->dump && !parse_dump_range(settings->dump, &range, error))
        return STATUS_FAILED;
    struct graph graph = {0};
    struct replay_query query = {.options = &settings->query};
    struct session_settings browser = browser_options_settings(&settings->browser, true);
    struct runner runner = {&browser};
    enum status status = STATUS_FAILED;
    struct given_files *given;
    if (symbol_options_open(settings->symbols, &given, error) &&
        replay_query_read(&query, &graph, arguments.items[0], error)) {
        symbols_name_modules(&graph.trace, given);
        given_warn_of_unused(given, &graph.trace);
        status = do_replay(settings, &query, &runner, range, error);
    }
    given_free(given);
    runner_free(&runner);
    replay_query_free(&query);
    graph_free(&graph);
    return status;
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, FIELD(save.output), "FILE",
     "Write the replay here. Default: replay.wasm.", 'o'},
    {"format", OPTION_TEXT, FIELD(save.format), "wasm|js|pair",
     "One module, one script, or two modules and a loader. Default: by the extension of -o."},
    {"until", OPTION_TEXT, FIELD(save.until), "EVENT", "Stop after this event, mark or replay:N."},
    {"verify", OPTION_FLAG, FIELD(verify), NULL,
     "Run the replay of every instance, and compare it with the recording."},
    {"dump", OPTION_TEXT, FIELD(dump), "RANGE",
     "Show the globals, and memory at ADDRESS:LENGTH or all of it, where the replay stops."},
    {"list", OPTION_FLAG, FIELD(list), NULL, "List the recorded instances."},
    {0},
};

const struct command REPLAY_COMMAND = {
    .name = "replay",
    .arguments = "TRACE",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Turn a recorded Wasm instance into a program that needs no page",
    .description =
        "TRACE comes from `wcause record --replayable`. The replay repeats all that the page did "
        "to "
        "one instance. By default it is one module that imports nothing: call its `_start`. If the "
        "app did not get over a trap, the replay ends in that trap.\n"
        "--verify and --dump run the replay in a headless browser, and write no file unless -o "
        "names one. --verify exits with 1 if the replay diverges. A replay holds the data that the "
        "app was given, so only its owner can read it.",
    .examples = "wcause replay trace.bin -o replay.wasm\n"
                "wcause replay trace.bin --verify\n"
                "wcause replay trace.bin --until mark:saved --dump 0x400:64\n"
                "wcause replay trace.bin --until error -o bug.mjs",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS},
               {SYMBOL_OPTIONS, FIELD(symbols)},
               {INSTANCE_OPTIONS, FIELD(query)},
               {BROWSER_OPTIONS, FIELD(browser)}},
    .run = run_replay,
};
