// Counts requests in flight, and asks the document whether it is quiet.
#include "collector/loop/settle.h"

#include "base/hash.h"
#include "collector/loop/script.h"
#include "collector/reactor.h"

#define PATIENCE_SECONDS 3.0
#define RESTLESS_PATIENCE_SECONDS 0.25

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

// A navigation on the way is one more change, not a failure.
static bool ask_document(struct settler *settler, bool *is_quiet, struct error *error)
{
    const struct realm *page = session_page(settler->session);
    char expression[64];
    snprintf(expression, sizeof expression, "bundle.waitForQuiet(%g)",
             RESTLESS_PATIENCE_SECONDS * 1000);
    cJSON *answer = page && enter_world(settler, page, error)
                        ? session_evaluate(settler->session, &settler->world, expression, error)
                        : NULL;
    *is_quiet = cJSON_IsTrue(answer);
    bool ok = answer || session_has_left(settler->session, page);
    cJSON_Delete(answer);
    return ok;
}

bool settler_wait(struct settler *settler, struct error *error)
{
    double deadline =
        clock_now() + (settler->is_restless ? RESTLESS_PATIENCE_SECONDS : PATIENCE_SECONDS);
    bool is_quiet = false;
    do {
        bool was_idle = settler->in_flight.count == 0;
        if (!ask_document(settler, &is_quiet, error))
            return false;
        if (is_quiet && was_idle && settler->in_flight.count == 0)
            return true;
    } while (clock_now() < deadline);

    // What is still in flight is a stream or a long poll, and is not waited for again.
    map_free(&settler->in_flight);
    if (!is_quiet && !settler->is_restless) {
        session_warn(settler->session,
                     "the page was still changing after %g s, so the loop went on without waiting "
                     "for it to settle; postCheckSleep sets a fixed wait",
                     PATIENCE_SECONDS);
    }
    settler->is_restless |= !is_quiet;
    return true;
}

void settler_stop(struct settler *settler)
{
    if (settler->session)
        session_stop_listening(settler->session, count_request, settler);
    map_free(&settler->in_flight);
}
