// The course of a live run: rounds, diagnosis, and a verdict on the trace that they leave.
#include "leak/run/live.h"

#include <errno.h>
#include <sys/stat.h>

#include "base/credentials.h"
#include "collector/scripts/sources.h"
#include "leak/evidence.h"
#include "leak/fields.h"
#include "leak/run/heaps.h"
#include "leak/run/linear.h"
#include "leak/run/rounds.h"
#include "leak/thresholds.h"
#include "symbols/symbols.h"

struct live {
    const struct run_settings *settings;
    struct session *session;
    struct rounds rounds;
    char *url;
    unsigned expected_rounds; // that the script must be good for
    struct error failure; // of a step, under ENDING_BROKEN; else why the run cannot clear the page
};

static void write_records(struct live *live, struct buffer *records)
{
    session_write(live->session, buffer_bytes(records));
    buffer_free(records);
}

static bool start_session(struct live *live, struct error *error)
{
    struct session_settings session = live->settings->session;
    // The allocation tracker goes by address, and gives an object that moves another's stack.
    session.browser.without_compaction = true;
    // It has pictures of the page, and the first bytes of leaked blocks.
    session.private_trace = true;
    cJSON *config = linear_agent_config(live->settings->allocator);
    session.agent_config = config;
    struct driver *driver = live->rounds.driver;
    if (driver->kind->prepare)
        driver->kind->prepare(&session, config);
    live->session = driver->session = session_start(&session, error);
    cJSON_Delete(config);
    return live->session;
}

static bool start(struct live *live, struct error *error)
{
    const struct run_settings *settings = live->settings;
    struct rounds *rounds = &live->rounds;
    rounds->driver = settings->script ? scripted_driver(settings, error)
                     : settings->url  ? timed_driver(settings)
                                      : outside_driver(settings);
    if (!rounds->driver)
        return false;
    if (settings->keep_folder && mkdir(settings->keep_folder, 0777) != 0 && errno != EEXIST)
        return fail(error, "cannot make the folder %s: %s", settings->keep_folder, strerror(errno));
    if (!start_session(live, error))
        return false;
    rounds->watches[0] = linear_watch(live->session, &rounds->schedule, settings->allocator);
    rounds->watches[1] = heaps_watch(live->session, &rounds->schedule, settings->keep_folder,
                                     settings->round_seconds == 0);
    if (!rounds->driver->kind->begin(rounds->driver, error))
        return false;
    live->url = url_without_credentials(session_tab(live->session)->url);
    return true;
}

// Whoever limits the extra rounds, or wants the snapshots, needs more of the planned ones.
static bool plan(struct live *live, struct error *error)
{
    const struct run_settings *settings = live->settings;
    struct rounds *rounds = &live->rounds;
    bool needs_more = settings->extra_rounds >= 0 || settings->keep_folder;
    unsigned asked = settings->rounds ? settings->rounds : rounds->driver->iterations;
    unsigned planned = asked ? asked : needs_more ? DEFAULT_ITERATIONS : LEAST_ROUNDS;
    if (planned > MOST_ROUNDS / 8 || settings->extra_rounds > MOST_ROUNDS / 2)
        return fail(error, "a run can have at most %d rounds and %d extra rounds", MOST_ROUNDS / 8,
                    MOST_ROUNDS / 2);
    live->expected_rounds = asked ? asked : DEFAULT_ITERATIONS;
    rounds->schedule = schedule_new(MAX_OF(planned, LEAST_ROUNDS), settings->extra_rounds);
    rounds->has_time_limit = settings->extra_rounds < 0;
    rounds->listener = settings->listener;
    return true;
}

// A browser that another program drives is that program's to close, and the evidence stands.
static bool can_go_on(const struct live *live)
{
    struct error ignored;
    return session_is_usable(live->session) ||
           (session_settings(live->session)->no_tab &&
            session_wait(live->session, NULL, NULL, 0, &ignored) == WAIT_CLOSED);
}

// It is a warning beside leaks, and an error without any.
static void hear_driver(struct live *live)
{
    struct driver *driver = live->rounds.driver;
    struct error doubt;
    if (driver->kind->vouch(driver, &doubt))
        return;
    session_warn(live->session, "%.*s", (int)strcspn(doubt.message, "\n"), doubt.message);
    if (!*live->failure.message)
        live->failure = doubt;
}

static bool measure(struct live *live, struct error *error)
{
    struct rounds *rounds = &live->rounds;
    if (!rounds_run(rounds, error)) {
        if (rounds->schedule.ending != ENDING_BROKEN || !can_go_on(live))
            return false;
        live->failure = *error;
    }
    hear_driver(live);
    for (size_t i = 0; i < WATCH_COUNT; i++) {
        if (!rounds->watches[i]->kind->conclude(rounds->watches[i], error))
            return false;
    }
    return true;
}

// The leaks are known by now, and are worth a report even without their stacks.
static bool diagnose(struct live *live, struct error *error)
{
    struct rounds *rounds = &live->rounds;
    if (rounds->schedule.ending == ENDING_BROKEN)
        return true;
    bool is_announced = false;
    for (size_t i = 0; i < WATCH_COUNT; i++) {
        struct watch *watch = rounds->watches[i];
        if (!watch->has_growth)
            continue;
        if (!is_announced)
            live->settings->listener.on_diagnosis();
        is_announced = true;
        if (watch->kind->diagnose(watch, rounds->driver, rounds->room, error))
            continue;
        if (!can_go_on(live))
            return false;
        session_warn(live->session,
                     "some leaks lack their stacks, since the diagnostic rounds failed: %s",
                     error->message);
        break;
    }
    return true;
}

// A script need be good for only the rounds that it asks for, unless something grew in them.
static void write_run(struct live *live)
{
    const struct rounds *rounds = &live->rounds;
    const struct schedule *schedule = &rounds->schedule;
    char *failure = url_without_credentials(live->failure.message);
    const char *script = live->settings->script;
    struct buffer records = {0};
    if (rounds->driver->meaning)
        round_meaning_record_write(
            &records, (struct round_meaning_record){bytes_of(rounds->driver->meaning)});
    leak_run_record_write(&records,
                          (struct leak_run_record){
                              .script = bytes_of(script ? script : ""),
                              .url = bytes_of(live->url),
                              .rounds = rounds->done,
                              .planned = schedule->planned,
                              .period = schedule->period,
                              .horizon = schedule->horizon,
                              .last = schedule->last,
                              .ending = schedule->ending,
                              .failure = bytes_of(failure),
                              .may_pass = script && rounds->done > live->expected_rounds &&
                                          rounds->measured == schedule->planned,
                          });
    write_records(live, &records);
    free(failure);
}

// A trace that is kept gets all sources first, so that it alone gives the result.
static bool store_sources(struct live *live, struct fetcher fetcher, struct error *error)
{
    const char *path = session_trace_path(live->session);
    if (!session_flush(live->session, error) || !symbols_store(path, fetcher, error) ||
        !session_flush(live->session, error))
        return false;
    struct leak_report unused = {0};
    struct error told_later;
    bool is_judged = evidence_judge_trace(path, fetcher, &unused, &told_later);
    (void)is_judged;
    leak_report_free(&unused);
    return true;
}

static bool judge_run(struct live *live, struct leak_report *report, struct error *error)
{
    write_run(live);
    struct sources sources = {live->session};
    struct fetcher fetcher = sources_fetcher(&sources);
    fetcher.given = live->settings->given;
    bool is_kept = live->settings->session.trace_path;
    bool good = (!is_kept || store_sources(live, fetcher, error)) &&
                session_finish(live->session, "the loop ended", error) &&
                evidence_judge_trace(session_trace_path(live->session),
                                     is_kept ? (struct fetcher){.given = fetcher.given} : fetcher,
                                     report, error);
    sources_free(&sources);
    return good;
}

bool live_run(const struct run_settings *settings, struct leak_report *report, struct error *error)
{
    struct live live = {.settings = settings};
    bool good = start(&live, error) && plan(&live, error) && measure(&live, error) &&
                diagnose(&live, error) && judge_run(&live, report, error);
    for (size_t i = 0; i < WATCH_COUNT && live.rounds.watches[i]; i++)
        live.rounds.watches[i]->kind->free(live.rounds.watches[i]);
    names_free(&live.rounds.growing);
    if (live.rounds.driver)
        live.rounds.driver->kind->free(live.rounds.driver);
    session_free(live.session);
    free(live.url);
    return good;
}
