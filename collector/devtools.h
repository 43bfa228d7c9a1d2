// The DevTools protocol over a channel: commands with their replies, and events.
#pragma once

#include "base/json_tree.h"
#include "base/vec.h"
#include "collector/channel.h"

// Gets the whole message, which holds `result` or `error`, and must delete it.
typedef void reply_handler(void *data, cJSON *reply);

struct awaited_reply {
    int id;
    reply_handler *handler;
    void *data;
};

struct devtools {
    struct channel channel;
    int last_id;
    VEC(struct awaited_reply) awaited;

    // `session_id` is "" for the browser's own events.
    void (*on_event)(void *data, const char *session_id, const char *method,
                     const cJSON *parameters);
    void *data;
};

// Prepares a zeroed client, whose channel the caller then opens.
void devtools_init(struct devtools *devtools);

// Takes over `parameters`. Any of `session_id`, `parameters` and `handler` may be NULL. Gives the
// id.
int devtools_send(struct devtools *devtools, const char *session_id, const char *method,
                  cJSON *parameters, reply_handler *handler, void *data);

// The handler of this command will not be called.
void devtools_abandon(struct devtools *devtools, int id);

void devtools_free(struct devtools *devtools);
