// The scripts that a browser is running, for those that no URL will fetch: code from eval with a
// sourceURL, as in webpack's development builds, and blob: scripts.
#pragma once

#include "base/names.h"
#include "collector/session.h"

struct live_script {
    const struct target *target;
    const char *id;
};

// Zeroed at first. Its owner calls live_scripts_free before the session ends.
struct live_scripts {
    struct session *session; // once the scripts have been listed
    VEC(const struct target *) debugged;
    struct names urls;
    VEC(struct live_script) scripts; // in step with `urls`
};

// Appends the source of the latest script with this URL; false if there is none. The first call
// turns the debugger on, which slows the page, so it is for the end of a run.
bool live_scripts_read(struct live_scripts *live, struct session *session, const char *url,
                       struct buffer *source) MUST_CHECK;

void live_scripts_free(struct live_scripts *live);
