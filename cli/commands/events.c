// wcause events
#include "causal/search.h"
#include "cli/format.h"
#include "cli/job.h"
#include "cli/messages.h"
#include "viz/trace/event_list.h"

struct settings {
    const char *output;
    const char *format;
    const char *grep;
    const char *kind;
    bool interactions;
    struct query_options query;
    struct words symbols;
};

static const struct format FORMATS[] = {{"text", ".txt "}, {"json", ".json "}};

static void say_none(const struct graph *graph, const struct settings *settings)
{
    enum { KINDS_NAMED = 20 };
    struct map seen = {0};
    struct buffer kinds = {0};
    for (size_t i = 0; i < graph->events.count && seen.count < KINDS_NAMED; i++) {
        uint32_t count = (uint32_t)seen.count;
        if (map_get_or_set(&seen, graph->events.items[i].kind, count) == count)
            buffer_printf(&kinds, "%s%s", count ? ", " : "",
                          graph_text(graph, graph->events.items[i].kind));
    }
    if (!graph->events.count)
        say("The trace has no events.");
    else if (settings->kind)
        say("No event matches. The kinds in this trace are: %s.", buffer_string(&kinds));
    else
        say("No event matches.");
    buffer_free(&kinds);
    map_free(&seen);
}

static void list_events(struct event_list *list, const struct settings *settings)
{
    bool *found = search_events(list->graph, settings->grep, settings->kind);
    for (uint32_t event = 0; event < list->graph->events.count; event++) {
        if (found[event])
            event_list_add(list, event);
    }
    if (!list->count)
        say_none(list->graph, settings);
    free(found);
}

struct listing {
    struct event_list *list;
    const struct settings *settings;
};

static void list_interaction(void *data, const struct answer *answer)
{
    const struct listing *listing = data;
    const struct settings *settings = listing->settings;
    if ((!settings->kind || string_equal(answer->kind, settings->kind)) &&
        (!settings->grep || text_contains(answer->text, settings->grep)))
        event_list_add_interaction(listing->list, answer->number, answer->event, answer->kind,
                                   answer->text);
}

static enum status run_events(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    struct job job = {.symbols = settings->symbols,
                      .query.options = settings->interactions ? &settings->query : NULL};
    bool ok = job_begin(&job, arguments.items[0], settings->output, error) &&
              (!settings->interactions || recordings_check(&job.query.recordings, error));
    if (ok) {
        struct event_list list = {
            .stream = job.output.stream,
            .graph = &job.graph,
            .of_interactions = settings->interactions,
            .as_json = format_choose(FORMATS, settings->format, settings->output) != FORMATS,
        };
        if (!list.as_json && !list.of_interactions)
            job_resolve_stacks(&job);
        event_list_begin(&list);
        if (settings->interactions)
            ok = query_interactions(&job.query, list_interaction,
                                    &(struct listing){&list, settings}, error);
        else
            list_events(&list, settings);
        event_list_end(&list);
    }
    return job_end(&job, ok, error);
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"grep", OPTION_TEXT, FIELD(grep), "TEXT",
     "Only events with this text, in any case, in their kind, label, marks, errors, Wasm calls or "
     "requests."},
    {"kind", OPTION_TEXT, FIELD(kind), "KIND",
     "Only events of this kind, such as input or timer; or those that have a mark, error, wasm "
     "call or request."},
    {"interactions", OPTION_FLAG, FIELD(interactions), NULL,
     "List the host interactions of a replay instead, for replay:N."},
    {"output", OPTION_TEXT, FIELD(output), "FILE", "Write the list here.", 'o'},
    {"format", OPTION_TEXT, FIELD(format), "text|json",
     "Default: by the extension of -o, or else text."},
    {0},
};

const struct command EVENTS_COMMAND = {
    .name = "events",
    .arguments = "TRACE",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "List the events of a trace",
    .description =
        "Lists events in order of time, with the ids and names by which `wcause why` and "
        "`wcause graph --around` take them.",
    .examples = "wcause events trace.bin --kind input\n"
                "wcause events trace.bin --grep sqlite3_prepare",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {SYMBOL_OPTIONS, FIELD(symbols)}, {INSTANCE_OPTIONS, FIELD(query)}},
    .run = run_events,
};
