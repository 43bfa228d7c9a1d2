// Keeps the commands that await replies, and fails those whose target ends.
#include "collector/scripts/calls.h"

#include "base/text.h"
#include "collector/state.h"

struct call {
    struct calls *calls;
    const struct target *target;
    int id;
    call_handler *handler;
    void *data;
};

static void end_call(struct call *call, const cJSON *result, const char *failure)
{
    struct calls *calls = call->calls;
    size_t index = 0;
    while (calls->open.items[index] != call)
        index++;
    calls->open.items[index] = vec_pop(&calls->open);
    call->handler(call->data, result, failure);
    free(call);
}

static void on_reply(void *call, cJSON *reply)
{
    end_call(call, json_at(reply, "result"), json_string_at(reply, "error.message"));
    cJSON_Delete(reply);
}

static void on_detached(void *data, struct target *parent, const char *method,
                        const cJSON *parameters)
{
    (void)parent, (void)method, (void)parameters;
    struct calls *calls = data;
    for (size_t i = calls->open.count; i-- > 0;) {
        struct call *call = calls->open.items[i];
        if (call->target && !call->target->alive) {
            devtools_abandon(&calls->session->devtools, call->id);
            end_call(call, NULL, "the page was closed");
        }
    }
}

void calls_start(struct calls *calls, struct session *session)
{
    calls->session = session;
    session_listen(session, "Target.detachedFromTarget", on_detached, calls);
}

void calls_send(struct calls *calls, const struct target *target, const char *method,
                cJSON *parameters, call_handler *handler, void *data)
{
    struct call *call = memory_new(1, sizeof *call);
    *call = (struct call){calls, target, 0, handler, data};
    vec_push(&calls->open, call);
    call->id = devtools_send(&calls->session->devtools, target ? target->session_id : NULL, method,
                             parameters, on_reply, call);
}

void calls_free(struct calls *calls)
{
    session_stop_listening(calls->session, on_detached, calls);
    for (size_t i = 0; i < calls->open.count; i++) {
        devtools_abandon(&calls->session->devtools, calls->open.items[i]->id);
        free(calls->open.items[i]);
    }
    vec_free(&calls->open);
}

bool append_reply_bytes(struct buffer *bytes, const cJSON *result, const char *member)
{
    static const char SYMBOL_FOR_NUL[] = "␀"; // which devtools.c put in the place of each
    const char *text = json_string_at(result, member);
    if (json_bool_at(result, "base64Encoded"))
        return base64_decode(bytes, bytes_of(text));
    for (const char *nul; (nul = strstr(text, SYMBOL_FOR_NUL));
         text = nul + strlen(SYMBOL_FOR_NUL)) {
        buffer_append(bytes, text, (size_t)(nul - text));
        buffer_byte(bytes, 0);
    }
    buffer_text(bytes, text);
    return true;
}

void await_quietly(struct session *session, bool (*is_done)(void *data), void *data, double seconds)
{
    struct error unused;
    enum wait_result waited = session_wait(session, is_done, data, seconds, &unused);
    (void)waited;
}
