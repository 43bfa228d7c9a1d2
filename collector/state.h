// The inside of a session, for the files that implement session.h.
#pragma once

#include "collector/binding.h"
#include "collector/devtools.h"
#include "collector/network/network.h"
#include "collector/serve/server.h"
#include "collector/session.h"

struct listener {
    const char *prefix;
    session_listener *listen;
    void *data;
};

struct session {
    struct session_settings settings;
    struct arena arena;
    char *folder;
    struct watchdog watchdog;
    struct reactor reactor;
    struct devtools devtools;
    struct intake intake;
    struct binding binding;
    struct server server;
    struct network *network; // NULL unless asked for
    struct script_keeper *scripts;
    char *agent_script; // NULL when untraced

    VEC(struct target *) targets;
    struct map target_by_session; // by the hash of its DevTools session id
    VEC(struct realm *) realms;
    VEC(struct listener) listeners;
    struct target *tab;
    const char *tab_url; // with which we open our tab in a browser that we joined
    bool is_timeout_given;
    bool has_opened;
    bool tab_crashed;
    bool is_winding_down;
    bool is_trace_closed; // it is finished, or cannot be written
    bool is_authorised;   // the browser adds the token to its requests to our server
};

// Handles the events of the Target, Runtime, Debugger, Inspector and Page domains.
void targets_handle(struct session *session, struct target *target, const char *method,
                    const cJSON *parameters);

// Asks the browser for its targets, now and as they are born.
bool targets_start(struct session *session, struct error *error) MUST_CHECK;

// A reply handler that stores the reply in the `cJSON *` that `data` points to.
void keep_reply(void *data, cJSON *reply);

// The parameters of Runtime.evaluate that give an expression's awaited value.
cJSON *evaluation_in(const struct realm *realm, const char *expression);
