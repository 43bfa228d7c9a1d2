// Brings what the agents still hold into the trace.
#include "collector/inject.h"
#include "collector/state.h"

// A thread that is hung or blocked never answers, and must not hold up the rest for long.
enum { PAGE_PATIENCE_SECONDS = 15, WORKER_PATIENCE_SECONDS = 3 };

static const char FLUSH[] = "typeof " AGENT " === 'object' ? " AGENT ".call('flush') : {}";

struct request {
    const struct realm *realm;
    int id;
    cJSON *reply;
};

struct flush {
    struct session *session;
    VEC(struct request) requests;
    uint64_t last_key; // already noted in this turn
    double heard_at;
};

static bool is_flushed(const struct flush *flush, const struct request *request)
{
    if (!request->reply)
        return !request->realm->alive;
    const cJSON *sent = json_at(request->reply, "result.result.value");
    return intake_has(&flush->session->intake, (uint64_t)json_number_at(sent, "key"),
                      (uint64_t)json_number_at(sent, "batches"));
}

// Records from a context that we wait for show that it is at work.
static void note_life(void *data, uint64_t key, struct record *record)
{
    (void)record;
    struct flush *flush = data;
    if (key == flush->last_key)
        return;
    flush->last_key = key;
    for (size_t i = 0; i < flush->requests.count; i++) {
        const struct request *request = &flush->requests.items[i];
        if (request->realm->key == key && !is_flushed(flush, request))
            flush->heard_at = clock_now();
    }
}

static bool is_over(void *data)
{
    struct flush *flush = data;
    double silence = clock_now() - flush->heard_at;
    flush->last_key = 0;
    for (size_t i = 0; i < flush->requests.count; i++) {
        const struct request *request = &flush->requests.items[i];
        int patience = request->realm->frame_id ? PAGE_PATIENCE_SECONDS : WORKER_PATIENCE_SECONDS;
        if (!is_flushed(flush, request) && silence < patience)
            return false;
    }
    return true;
}

static void ask_agents(struct session *session)
{
    struct flush flush = {.session = session, .heard_at = clock_now()};
    for (size_t i = 0; i < session->realms.count; i++) {
        if (session->realms.items[i]->alive)
            vec_push(&flush.requests, (struct request){session->realms.items[i]});
    }
    for (size_t i = 0; i < flush.requests.count; i++) {
        struct request *request = &flush.requests.items[i];
        request->id = devtools_send(&session->devtools, request->realm->target->session_id,
                                    "Runtime.evaluate", evaluation_in(request->realm, FLUSH),
                                    keep_reply, &request->reply);
    }
    struct error ignored;
    session_observe(session, note_life, &flush);
    enum wait_result waited =
        session_wait(session, is_over, &flush, session_timeout(session), &ignored);
    session_stop_observing(session, note_life, &flush);

    for (size_t i = 0; i < flush.requests.count; i++) {
        struct request *request = &flush.requests.items[i];
        if (waited != WAIT_CLOSED && !is_flushed(&flush, request))
            session_warn(session, "%s is blocked or busy, so its last events may be missing",
                         request->realm->target->url);
        devtools_abandon(&session->devtools, request->id);
        cJSON_Delete(request->reply);
    }
    vec_free(&flush.requests);
}

// What a page sent over its WebSocket as it closed may come after the news that it has closed.
static void drain_sockets(struct session *session)
{
    double deadline = clock_now() + 1;
    while (session->server.agents.count && clock_now() < deadline)
        reactor_turn(&session->reactor, deadline - clock_now());
}

bool session_flush(struct session *session, struct error *error)
{
    if (session->agent_script && session_is_usable(session))
        ask_agents(session);
    if (!session_page(session) || !session_is_usable(session))
        drain_sockets(session);
    return trace_writer_publish(session->intake.writer, error);
}

bool session_finish(struct session *session, const char *reason, struct error *error)
{
    session_wind_down(session);
    return session_flush(session, error) && session_end_trace(session, reason, error);
}

bool session_end_trace(struct session *session, const char *reason, struct error *error)
{
    if (session->network)
        network_finish(session->network);
    session->is_trace_closed = true;
    return intake_finish(&session->intake, reason, error);
}
