// wcause record: traces an app in a browser that we start or join.
#include <math.h>

#include "cli/browser_options.h"
#include "cli/messages.h"
#include "cli/recording.h"
#include "collector/loop.h"
#include "collector/reactor.h"
#include "collector/scripts/sources.h"
#include "symbols/symbols.h"

struct settings {
    struct recording_options recording;
    bool headless;
    const char *script;
    unsigned rounds;
    struct browser_options browser;
};

struct run {
    const struct settings *settings;
    struct loop *loop; // NULL without --script
    struct session *session;
    struct mark_watch watch;
    double deadline; // of --duration
};

static bool has_reached_end(void *data)
{
    const struct run *run = data;
    return run->watch.seen || clock_now() >= run->deadline;
}

static bool drive_loop(struct run *run, struct error *error)
{
    unsigned rounds = run->settings->rounds ? run->settings->rounds
                                            : loop_iterations(run->loop, DEFAULT_ITERATIONS);
    for (unsigned round = 1; round <= rounds && !has_reached_end(run); round++) {
        say_progress("Round %u of %u", round, rounds);
        if (!loop_round(run->loop, PACE_SETTLED, error))
            return false;
    }
    return true;
}

static bool wait_for_end(struct run *run, struct error *error)
{
    const struct settings *settings = run->settings;
    bool has_duration = settings->recording.duration_seconds > 0;
    if (!run->watch.name && !has_duration)
        say("Recording. %s to stop.",
            settings->headless ? "Press Ctrl-C" : "Close the window or press Ctrl-C");
    // Where a person or a test suite works the page, the mark comes in its own time.
    bool is_unattended = settings->headless && !settings->browser.attach;
    bool is_bounded = run->watch.name && !has_duration &&
                      (is_unattended || settings->browser.timeout_seconds > 0);
    double seconds = is_bounded ? session_timeout(run->session) : INFINITY;
    enum wait_result waited = session_wait(run->session, has_reached_end, run, seconds, error);
    if (waited == WAIT_TIMED_OUT) {
        error_set(error, "the page did not call performance.mark('%s') within %g s",
                  run->watch.name, seconds);
        error_hint(error, "Look for an uncaught error with `wcause events`, or raise --timeout.");
    }
    return waited == WAIT_DONE;
}

// Whatever ended the recording, all that came before is kept.
static enum status finish(struct run *run, bool ok, struct error *error)
{
    struct error later;
    enum wait_result state = ok ? WAIT_DONE : session_wait(run->session, NULL, NULL, 0, &later);
    ok |= state == WAIT_INTERRUPTED || state == WAIT_CLOSED;
    const char *reason = state == WAIT_DONE ? "the stated end was reached" : error->message;
    if (ok && run->watch.name && !run->watch.seen)
        session_warn(run->session, "the recording ended before the mark '%s'", run->watch.name);
    if (!ok)
        session_warn(run->session, "the recording ended early: %.*s", (int)strcspn(reason, "\n"),
                     reason);

    session_wind_down(run->session);
    struct sources sources = {run->session};
    bool saved = session_flush(run->session, &later) &&
                 symbols_store(session_trace_path(run->session), sources_fetcher(&sources), &later);
    sources_free(&sources);
    if (!saved || !session_end_trace(run->session, reason, &later)) {
        *error = later;
        error_hint(error, "The trace can be read up to that point.");
        return STATUS_FAILED;
    }
    recording_summarise(&run->settings->recording);
    return ok ? STATUS_CLEAN : STATUS_FAILED;
}

static enum status record(struct run *run, const char *target, struct error *error)
{
    if (run->watch.name)
        session_observe(run->session, mark_watch_observe, &run->watch);
    bool ok = run->loop ? loop_begin(run->loop, run->session, target, error)
                        : !target || session_open(run->session, target, NULL, error);
    if (!ok && !session_has_opened(run->session))
        return STATUS_FAILED;
    double duration = run->settings->recording.duration_seconds;
    run->deadline = duration > 0 ? clock_now() + duration : INFINITY;
    ok = ok && (run->loop ? drive_loop(run, error) : wait_for_end(run, error));
    return finish(run, ok, error);
}

static bool check_usage(const struct settings *settings, const char *target, struct error *error)
{
    if (!target && !settings->script && !settings->browser.attach)
        return fail(error, "record needs a TARGET: a URL, an HTML file or a folder\n"
                           "See: wcause record --help");
    if (settings->rounds && !settings->script)
        return fail(error, "--rounds counts the rounds of a loop script\nName one with --script.");
    return true;
}

static enum status run_record(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    const char *target = arguments.count ? arguments.items[0] : NULL;
    struct run run = {.settings = settings};
    if (!check_usage(settings, target, error) ||
        (settings->script && !(run.loop = loop_read(settings->script, error))))
        return STATUS_FAILED;

    struct session_settings wanted =
        browser_options_settings(&settings->browser, settings->headless);
    cJSON *config = recording_prepare(&settings->recording, &run.watch, error);
    wanted.agent_config = config;
    wanted.trace_path = recording_path(&settings->recording);
    wanted.private_trace = settings->recording.replayable;
    wanted.browser.large_stack = settings->recording.replayable;
    wanted.with_network = true;
    wanted.every_tab = !run.loop;
    wanted.no_tab = !run.loop && !target;
    wanted.is_attended = !run.loop && (wanted.no_tab || !settings->headless);
    run.session = config ? session_start(&wanted, error) : NULL;
    enum status status = run.session ? record(&run, target, error) : STATUS_FAILED;

    loop_free(run.loop);
    session_free(run.session);
    mark_watch_free(&run.watch);
    cJSON_Delete(config);
    return status;
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option OPTIONS[] = {
    {"headless", OPTION_FLAG, FIELD(headless), NULL, "Show no window."},
    {"script", OPTION_TEXT, FIELD(script), "FILE",
     "Drive the page with this loop script, and stop after its last round."},
    {"rounds", OPTION_COUNT, FIELD(rounds), "N", "Rounds of the loop. Default: its `iterations`."},
    {0},
};

const struct command RECORD_COMMAND = {
    .name = "record",
    .arguments = "[TARGET]",
    .most_arguments = 1,
    .summary = "Trace an app in Chromium",
    .description =
        "Opens TARGET, which is a URL, an HTML file or a folder, and records its events and their "
        "causes until the window closes, Ctrl-C, or the stated end. Files and folders are served "
        "on "
        "loopback.\n"
        "TARGET may be left out with --script, whose `url` is then used, and with --attach, which "
        "then traces every tab that the browser has or opens.",
    .examples = "wcause record http://localhost:8000 -o trace.bin\n"
                "wcause record dist --headless --until mark:ready\n"
                "wcause record --headless --script loop.js --rounds 2 --replayable\n"
                "wcause record --attach 9222",
    .settings_size = sizeof(struct settings),
    .groups = {{RECORDING_OPTIONS, FIELD(recording)}, {OPTIONS}, {BROWSER_OPTIONS, FIELD(browser)}},
    .run = run_record,
};
