// wcause collect: takes records from pages that load the agent by a script tag, in any browser.
#include <math.h>

#include "base/json_tree.h"
#include "cli/messages.h"
#include "cli/recording.h"
#include "collector/inject.h"
#include "collector/serve/server.h"

enum { FLUSH_PATIENCE_SECONDS = 3 };

struct settings {
    const char *listen;
    double timeout_seconds;
    struct recording_options recording;
};

struct collector {
    struct reactor reactor;
    struct intake intake;
    struct server server;
    struct mark_watch watch;
    char *script;
    bool is_published;
};

static bool start(struct collector *collector, const struct settings *settings, cJSON *config,
                  struct error *error)
{
    const char *path = recording_path(&settings->recording);
    struct server *server = &collector->server;
    server->intake = &collector->intake;
    collector->intake.writer = trace_writer_open(
        path, settings->recording.replayable ? OUTPUT_PRIVATE : OUTPUT_SHARED, error);
    if (!collector->intake.writer || !reactor_start(&collector->reactor, error) ||
        !server_start(server, &collector->reactor, settings->listen ? settings->listen : "", error))
        return false;
    if (collector->watch.name)
        vec_push(&collector->intake.observers,
                 (struct intake_observer){mark_watch_observe, &collector->watch});
    cJSON_AddStringToObject(config, "socket", server->socket_url);
    collector->script = agent_script_for_tag(config);
    server_add_bytes(server, "agent.js", bytes_of(collector->script));

    say("Add this tag to the page, before its first script, then press Ctrl-C to stop:");
    FILE *stream = string_equal(path, "-") ? stderr : stdout;
    fprintf(stream, "<script src=\"%s/%s/agent.js\" crossorigin></script>\n", server->origin,
            server->token);
    fflush(stream);
    if (server->is_wildcard)
        say("Replace %s in it with this machine's address.", server->host);
    return true;
}

static bool serve(struct collector *collector, double seconds, struct error *error)
{
    double deadline = clock_now() + seconds;
    while (!collector->watch.seen && clock_now() < deadline &&
           !reactor_is_interrupted(&collector->reactor)) {
        reactor_turn(&collector->reactor, deadline - clock_now());
        // An older trace is replaced only once there is something to replace it with.
        bool is_first = collector->intake.streams.count && !collector->is_published;
        collector->is_published |= is_first;
        if ((is_first && !trace_writer_publish(collector->intake.writer, error)) ||
            !intake_tick(&collector->intake, clock_now(), error))
            return false;
    }
    return true;
}

static bool finish(struct collector *collector, struct error *error)
{
    reactor_acknowledge(&collector->reactor);
    server_ask_for_flush(&collector->server);
    double deadline = clock_now() + FLUSH_PATIENCE_SECONDS;
    while (collector->server.agents.count && clock_now() < deadline &&
           !reactor_is_interrupted(&collector->reactor))
        reactor_turn(&collector->reactor, deadline - clock_now());
    if (!collector->intake.streams.count)
        return fail(error, "no page sent any records, so no trace was written\n"
                           "Check that the tag is in the page, and that the page's "
                           "Content-Security-Policy allows its address.");
    if (collector->server.agents.count)
        trace_writer_warn(
            collector->intake.writer,
            "a page or worker was blocked or busy, so its last events may be missing");
    return intake_finish(&collector->intake, "the collector was stopped", error);
}

static bool collect(struct collector *collector, const struct settings *settings,
                    struct error *error)
{
    double duration = settings->recording.duration_seconds;
    double timeout = collector->watch.name ? settings->timeout_seconds : 0;
    double seconds = fmin(duration > 0 ? duration : INFINITY, timeout > 0 ? timeout : INFINITY);
    if (!serve(collector, seconds, error))
        return false;
    bool timed_out = seconds == timeout && !collector->watch.seen &&
                     !reactor_is_interrupted(&collector->reactor);
    if (!finish(collector, error))
        return false;
    recording_summarise(&settings->recording);
    return !timed_out || fail(error, "no page called performance.mark('%s') within %g s",
                              collector->watch.name, timeout);
}

static enum status run_collect(const void *data, struct words arguments, struct error *error)
{
    (void)arguments;
    const struct settings *settings = data;
    struct collector collector = {0};
    cJSON *config = recording_prepare(&settings->recording, &collector.watch, error);
    bool ok = config && start(&collector, settings, config, error) &&
              collect(&collector, settings, error);
    reactor_stop(&collector.reactor);
    trace_writer_free(collector.intake.writer);
    server_free(&collector.server);
    intake_free(&collector.intake);
    mark_watch_free(&collector.watch);
    free(collector.script);
    cJSON_Delete(config);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"listen", OPTION_TEXT, FIELD(listen), "HOST:PORT",
     "Listen on this address. Default: a free port of 127.0.0.1."},
    {"timeout", OPTION_SECONDS, FIELD(timeout_seconds), "SECONDS",
     "Give up waiting for the mark of --until after this long."},
    {0},
};

const struct command COLLECT_COMMAND = {
    .name = "collect",
    .arguments = "",
    .summary = "Trace an app in any browser, by a script tag",
    .description = "Prints a script tag, and records every page that loads it until Ctrl-C or the "
                   "stated end. The tag holds a random token and works for this run only.\n"
                   "With no DevTools connection, the trace has no byte counts for requests and no "
                   "source text.",
    .examples = "wcause collect -o trace.bin\n"
                "wcause collect --listen 127.0.0.1:8123 --until mark:done",
    .settings_size = sizeof(struct settings),
    .groups = {{RECORDING_OPTIONS, FIELD(recording)}, {OPTIONS}},
    .run = run_collect,
};
