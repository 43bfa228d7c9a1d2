// Rounds that another program makes. It waits in `wcause.round()` for as long as we measure.
#include <math.h>

#include "leak/run/driver.h"
#include "leak/run/drivers/latecomer.h"
#include "leak/run/drivers/rest.h"
#include "leak/run/screenshots.h"

static const double REQUEST_SECONDS = 3;
static const double FAREWELL_SECONDS = 1;

// As in agent/contexts/rounds.ts.
enum answer { ANSWER_OVER, ANSWER_AGAIN, ANSWER_REFUSED };

struct outside {
    struct driver driver;
    struct rest rest;
    struct latecomer latecomer;
    const struct realm *caller; // that waits for its answer, or NULL
    size_t targets_watched;
    bool is_watching_network;
};

static void prepare(struct session_settings *session, cJSON *agent_config)
{
    session->no_tab = session->every_tab = session->is_attended = true;
    session->excuses_older = true;
    cJSON_AddTrueToObject(agent_config, "rounds");
}

static void answer(struct session *session, const struct realm *realm, enum answer answer)
{
    session_post_call(session, realm, "round.answer", answer);
}

// The tab that calls first is the one under test.
static void note_call(void *data, uint64_t key, struct record *record)
{
    struct outside *outside = data;
    struct session *session = outside->driver.session;
    const struct realm *realm =
        record->type == RECORD_ROUND_CALL ? session_realm_with_key(session, key) : NULL;
    if (!realm)
        return;
    struct target *tab = realm->target;
    while (tab->parent)
        tab = tab->parent;
    if (!session_tab(session))
        session_borrow_tab(session, tab);
    if (tab == session_tab(session) && !outside->caller)
        outside->caller = realm;
    else
        answer(session, realm, ANSWER_REFUSED);
}

static bool has_caller(void *outside)
{
    return ((const struct outside *)outside)->caller;
}

static bool wait_for_call(struct outside *outside, double seconds, struct error *error)
{
    enum wait_result waited =
        session_wait(outside->driver.session, has_caller, outside, seconds, error);
    if (waited == WAIT_TIMED_OUT)
        error_set(error, "wcause.round() was not called within %g s (--timeout)", seconds);
    if ((waited == WAIT_TIMED_OUT || waited == WAIT_CLOSED) && session_tab(outside->driver.session))
        error_prefix(error, "the driver stopped before wcause.round() gave false");
    return waited == WAIT_DONE;
}

// The session takes its scripts' text as they load. The first round turns this off again, since
// DevTools keeps data on each request in the page's heap.
static void watch_loading(struct session *session, const struct target *target, bool on)
{
    if (target->alive && target_has_documents(target))
        session_post(session, target, on ? "Network.enable" : "Network.disable",
                     json_object("i:maxTotalBufferSize i:maxResourceBufferSize", 0, 0));
}

static void watch_new_targets(void *data, struct target *parent, const char *method,
                              const cJSON *parameters)
{
    (void)parent;
    (void)method;
    (void)parameters;
    struct outside *outside = data;
    struct session *session = outside->driver.session;
    const struct target *target;
    for (; (target = session_target(session, outside->targets_watched)); outside->targets_watched++)
        watch_loading(session, target, true);
}

static bool wait_for_first_call(struct outside *outside, struct error *error)
{
    const struct run_settings *settings = outside->driver.settings;
    struct session *session = outside->driver.session;
    session_listen(session, "Target.attachedToTarget", watch_new_targets, outside);
    watch_new_targets(outside, NULL, NULL, NULL);
    latecomer_survey(&outside->latecomer, session);
    settings->listener.on_waiting();
    // A suite comes to its leak check in its own time.
    double seconds = settings->session.timeout_seconds > 0 ? session_timeout(session) : INFINITY;
    bool good = wait_for_call(outside, seconds, error) || fail_in(error, "no round began");
    if (good)
        latecomer_leave_tabs(session);
    good = good && rest_wait(&outside->rest, REQUEST_SECONDS, error);
    session_stop_listening(session, watch_new_targets, outside);
    for (size_t i = 0; i < outside->targets_watched; i++)
        watch_loading(session, session_target(session, i), false);
    return good;
}

static bool begin(struct driver *driver, struct error *error)
{
    struct outside *outside = (struct outside *)driver;
    rest_start(&outside->rest, driver->session);
    session_observe(driver->session, note_call, outside);
    if (!wait_for_first_call(outside, error))
        return false;
    if (driver->settings->with_screenshots)
        screenshots_add(driver->session, "start");
    return true;
}

static bool go_round(struct driver *driver, enum pace pace, struct error *error)
{
    struct outside *outside = (struct outside *)driver;
    struct settler *settler = &outside->rest.settler;
    if (!outside->is_watching_network)
        settler_watch_network(settler, true);
    answer(driver->session, outside->caller, ANSWER_AGAIN);
    outside->caller = NULL;
    if (!wait_for_call(outside, session_timeout(driver->session), error))
        return false;
    rest_note_round(&outside->rest);
    outside->is_watching_network = pace == PACE_QUICK;
    if (!settler_wait_briefly(settler, error) ||
        (pace != PACE_QUICK && !rest_wait(&outside->rest, REQUEST_SECONDS, error)))
        return false;
    if (!outside->is_watching_network)
        settler_watch_network(settler, false);
    return true;
}

static bool vouch(struct driver *driver, struct error *error)
{
    struct outside *outside = (struct outside *)driver;
    return latecomer_vouch(&outside->latecomer, driver->session, error) &&
           rest_check_document(&outside->rest, error);
}

// However the run has ended, no call may be left waiting, now or later.
static void say_farewell(struct outside *outside)
{
    struct session *session = outside->driver.session;
    session_stop_observing(session, note_call, outside);
    session_wind_down(session);
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(session, i)); i++) {
        if (realm->alive && realm->frame_id)
            answer(session, realm, ANSWER_OVER);
    }
    // An answer shows that what was sent before has arrived.
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        if (target->alive && target_has_documents(target))
            session_responds(session, target, FAREWELL_SECONDS);
    }
}

static void free_driver(struct driver *driver)
{
    struct outside *outside = (struct outside *)driver;
    if (driver->session)
        say_farewell(outside);
    rest_stop(&outside->rest);
    latecomer_free(&outside->latecomer);
    free(outside);
}

struct driver *outside_driver(const struct run_settings *settings)
{
    static const struct driver_kind KIND = {prepare, begin, go_round, vouch, free_driver};
    struct outside *outside = memory_new(1, sizeof *outside);
    outside->driver = (struct driver){&KIND, settings,
                                      .meaning = "all that happened between two calls of "
                                                 "wcause.round()"};
    return &outside->driver;
}
