// Counts requests in flight, and asks the agent and the document what is still to come.
#include "collector/loop/settle.h"

#include "base/hash.h"
#include "collector/loop/script.h"
#include "collector/reactor.h"

#define PATIENCE_SECONDS 3.0
#define RESTLESS_PATIENCE_SECONDS 0.25

// Timers that set timers get this many turns.
enum { MOST_TURNS = 6 };

extern const struct bytes loop_quiet_asset;

static void count_request(void *data, struct target *target, const char *method,
                          const cJSON *parameters)
{
    (void)target;
    struct settler *settler = data;
    uint64_t request = hash_bytes(bytes_of(json_string_at(parameters, "requestId")));
    // A frame's or worker's own load ends in another target; a stream does not end.
    const char *type = json_string_at(parameters, "type");
    bool ends_here = *json_string_at(parameters, "loaderId") && !string_equal(type, "Document") &&
                     !string_equal(type, "EventSource") && !string_equal(type, "Media");
    if (string_equal(method, "Network.requestWillBeSent") && ends_here)
        map_set(&settler->in_flight, request, 0);
    else if (string_starts_with(method, "Network.loading"))
        map_remove(&settler->in_flight, request);
}

void settler_start(struct settler *settler, struct session *session)
{
    settler->session = session;
    session_listen(session, "Network.", count_request, settler);
}

void settler_watch_network(struct settler *settler, bool watch)
{
    struct session *session = settler->session;
    if (session_settings(session)->with_network)
        return;
    map_free(&settler->in_flight);
    cJSON *no_bodies = json_object("i:maxTotalBufferSize i:maxResourceBufferSize", 0, 0);
    session_post(session, session_tab(session), watch ? "Network.enable" : "Network.disable",
                 no_bodies);
}

static bool enter_world(struct settler *settler, const struct realm *page, struct error *error)
{
    if (page == settler->page)
        return true;
    cJSON *made = session_command(settler->session, page->target, "Page.createIsolatedWorld",
                                  json_object("s:frameId", page->frame_id), error);
    settler->world = (struct realm){page->target, (int)json_number_at(made, "executionContextId")};
    cJSON *declared = NULL;
    if (made) {
        char *code =
            string_format("%s\n//# sourceURL=" RUNNER_URL, (const char *)loop_quiet_asset.data);
        declared = session_evaluate(settler->session, &settler->world, code, error);
        free(code);
    }
    settler->page = declared ? page : NULL;
    cJSON_Delete(declared);
    cJSON_Delete(made);
    return settler->page;
}

// Gives the expression's number, or 0. A navigation on the way is one more change, not a failure.
static bool ask_document(struct settler *settler, const char *expression, double *number,
                         struct error *error)
{
    const struct realm *page = session_page(settler->session);
    cJSON *answer = page && enter_world(settler, page, error)
                        ? session_evaluate(settler->session, &settler->world, expression, error)
                        : NULL;
    *number = json_number_at(answer, "");
    bool ok = answer || session_has_left(settler->session, page);
    cJSON_Delete(answer);
    return ok;
}

// `*was_busy` says whether there was anything to wait for.
static bool wait_for_quiet(struct settler *settler, bool *was_busy, struct error *error)
{
    double deadline =
        clock_now() + (settler->is_restless ? RESTLESS_PATIENCE_SECONDS : PATIENCE_SECONDS);
    char expression[64];
    snprintf(expression, sizeof expression, "bundle.waitForQuiet(%g)",
             RESTLESS_PATIENCE_SECONDS * 1000);
    double waits = 0;
    *was_busy = false;
    do {
        bool was_idle = settler->in_flight.count == 0;
        if (!ask_document(settler, expression, &waits, error))
            return false;
        *was_busy |= waits > 1;
        if (waits > 0 && was_idle && settler->in_flight.count == 0)
            return true;
        *was_busy = true;
    } while (clock_now() < deadline);

    // What is still in flight is a stream or a long poll, and is not waited for again.
    map_free(&settler->in_flight);
    if (waits == 0 && !settler->is_restless) {
        session_warn(settler->session,
                     "the page was still changing after %g s, so the loop went on without waiting "
                     "for it to settle; postCheckSleep sets a fixed wait",
                     PATIENCE_SECONDS);
    }
    settler->is_restless |= waits == 0;
    return true;
}

bool settler_wait(struct settler *settler, struct error *error)
{
    bool was_busy;
    return wait_for_quiet(settler, &was_busy, error);
}

// Waits for the timers and frames that the agent knows of. `*events` counts the page's other events
// so far, and is negative if the page did not say.
static bool wait_for_pending(struct settler *settler, double *events, struct error *error)
{
    struct session *session = settler->session;
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        struct error ignored;
        cJSON *pending = session_call(session, session_page(session), "pending.step",
                                      cJSON_CreateBool(turn == 0), &ignored);
        double seconds = json_number_at(pending, "ms") / 1000;
        bool wants_frame = json_bool_at(pending, "frame");
        *events = pending ? json_number_at(pending, "events") : -1;
        cJSON_Delete(pending);
        double unused;
        if (wants_frame ? !ask_document(settler, "bundle.waitForFrames()", &unused, error)
                        : seconds > 0 && !session_sleep(session, seconds, error))
            return false;
        if (!wants_frame && seconds == 0)
            break;
    }
    return true;
}

bool settler_learn(struct settler *settler, bool *is_prompt, struct error *error)
{
    struct session *session = settler->session;
    double events;
    bool was_busy;
    if (!wait_for_pending(settler, &events, error) || !wait_for_quiet(settler, &was_busy, error))
        return false;
    struct error ignored;
    cJSON *later = session_call(session, session_page(session), "pending.events", NULL, &ignored);
    *is_prompt = !was_busy && later && json_number_at(later, "") == events;
    cJSON_Delete(later);
    return true;
}

bool settler_wait_briefly(struct settler *settler, struct error *error)
{
    double events;
    return wait_for_pending(settler, &events, error) &&
           ((events >= 0 && settler->in_flight.count == 0) || settler_wait(settler, error));
}

void settler_stop(struct settler *settler)
{
    if (settler->session)
        session_stop_listening(settler->session, count_request, settler);
    map_free(&settler->in_flight);
}
