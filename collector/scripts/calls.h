// DevTools commands whose replies are handled as they come, for work that goes on beside a run.
#pragma once

#include "collector/session.h"

// `result` is NULL if the command failed or its target ended, and `failure` then says why.
typedef void call_handler(void *data, const cJSON *result, const char *failure);

// Its owner calls calls_start on a zeroed one, and calls_free before the session goes.
struct calls {
    struct session *session;
    VEC(struct call *) open;
};

void calls_start(struct calls *calls, struct session *session);

// Takes over `parameters`. A NULL target is the browser.
void calls_send(struct calls *calls, const struct target *target, const char *method,
                cJSON *parameters, call_handler *handler, void *data);

// No handler is called after this.
void calls_free(struct calls *calls);

// Appends the text at `member` of a result, which `base64Encoded` may say is base64.
bool append_reply_bytes(struct buffer *bytes, const cJSON *result, const char *member) MUST_CHECK;

// As session_wait, for a caller that goes on with whatever has come.
void await_quietly(struct session *session, bool (*is_done)(void *data), void *data,
                   double seconds);
