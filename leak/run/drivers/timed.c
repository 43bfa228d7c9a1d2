// Rounds that are stretches of time, in which the app runs by itself.
#include <math.h>

#include "collector/reactor.h"
#include "leak/run/driver.h"
#include "leak/run/drivers/rest.h"
#include "leak/run/screenshots.h"
#include "leak/thresholds.h"

// The app has started once it has gone this long with no request in flight.
static const double CALM_SECONDS = 0.5;
// An app that polls or streams is never so calm.
static const double START_SECONDS = 15;
// Watched code is slow, and what happens about once a round must not fall between two.
static const double DIAGNOSTIC_STRETCH = 3;

struct timed {
    struct driver driver;
    struct rest rest;
    char meaning[80];
    double busy_at;         // when a request was last heard of
    double answered_at;     // when one last ended
    bool has_run_by_itself; // since the first rounds
};

static void note_request(void *data, struct target *target, const char *method,
                         const cJSON *parameters)
{
    (void)target;
    (void)parameters;
    struct timed *timed = data;
    timed->busy_at = clock_now();
    if (string_starts_with(method, "Network.loading"))
        timed->answered_at = timed->busy_at;
}

static void note_event(void *data, uint64_t key, struct record *record)
{
    (void)key;
    struct timed *timed = data;
    timed->has_run_by_itself |= record->type == RECORD_EVENT && timed->rest.rounds >= LEAST_ROUNDS;
}

// Rounds that went by while a large module loaded would show an app at rest.
static bool wait_for_start(struct timed *timed, struct error *error)
{
    struct session *session = timed->driver.session;
    const struct map *in_flight = &timed->rest.settler.in_flight;
    double deadline = clock_now() + START_SECONDS;
    timed->busy_at = clock_now();
    while (clock_now() < deadline) {
        // This waits for a page that is busy compiling, too.
        if (!session_sleep(session, CALM_SECONDS / 4, error) ||
            !session_responds(session, session_tab(session), session_timeout(session)))
            break;
        if (in_flight->count == 0 && clock_now() - timed->busy_at >= CALM_SECONDS)
            break;
    }
    // Polls keep ending, and a long poll is silent.
    if (in_flight->count > 0 && timed->busy_at > timed->answered_at + CALM_SECONDS)
        session_warn(session,
                     "the page was still loading after %g s, when the rounds began; if "
                     "the app starts later than they end, raise --round-seconds",
                     START_SECONDS);
    return rest_wait(&timed->rest, 0, error);
}

static bool begin(struct driver *driver, struct error *error)
{
    struct timed *timed = (struct timed *)driver;
    struct session *session = driver->session;
    rest_start(&timed->rest, session);
    session_observe(session, note_event, timed);
    session_listen(session, "Network.loading", note_request, timed);
    session_listen(session, "Network.dataReceived", note_request, timed);
    settler_watch_network(&timed->rest.settler, true);
    bool good =
        session_open(session, driver->settings->url, NULL, error) && wait_for_start(timed, error);
    settler_watch_network(&timed->rest.settler, false);
    session_stop_listening(session, note_request, timed);
    if (good && driver->settings->with_screenshots)
        screenshots_add(session, "start");
    return good;
}

static bool go_round(struct driver *driver, enum pace pace, struct error *error)
{
    struct timed *timed = (struct timed *)driver;
    double stretch = pace == PACE_SETTLED ? DIAGNOSTIC_STRETCH : 1;
    if (!session_sleep(driver->session, stretch * driver->settings->round_seconds, error))
        return false;
    rest_note_round(&timed->rest);
    return true;
}

static double slowest_tick(struct session *session)
{
    double seconds = 0;
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(session, i)); i++) {
        if (!realm->alive || !session_responds(session, realm->target, CALM_SECONDS))
            continue;
        struct error ignored;
        cJSON *ms = session_call(session, realm, "pending.slowest", NULL, &ignored);
        seconds = fmax(seconds, json_number_at(ms, "") / 1000);
        cJSON_Delete(ms);
    }
    return seconds;
}

static bool vouch(struct driver *driver, struct error *error)
{
    struct timed *timed = (struct timed *)driver;
    double tick = slowest_tick(driver->session);
    if (tick > LEAST_PERIOD * driver->settings->round_seconds)
        session_warn(driver->session,
                     "the app has a timer of %g s, which is too slow for these rounds; if it "
                     "repeats, check it with --round-seconds %g",
                     tick, tick / LEAST_PERIOD);
    else if (!timed->has_run_by_itself && timed->rest.rounds > LEAST_ROUNDS)
        session_warn(driver->session,
                     "the app ran no code by itself once it had started, so little was checked; "
                     "`wcause init` records a loop script that uses it");
    return rest_check_document(&timed->rest, error);
}

static void free_driver(struct driver *driver)
{
    if (driver->session)
        session_stop_observing(driver->session, note_event, driver);
    rest_stop(&((struct timed *)driver)->rest);
    free(driver);
}

struct driver *timed_driver(const struct run_settings *settings)
{
    static const struct driver_kind KIND = {NULL, begin, go_round, vouch, free_driver};
    struct timed *timed = memory_new(1, sizeof *timed);
    timed->driver = (struct driver){&KIND, settings, .meaning = timed->meaning};
    snprintf(timed->meaning, sizeof timed->meaning,
             "%g s in which the app ran by itself, with no input", settings->round_seconds);
    return &timed->driver;
}
