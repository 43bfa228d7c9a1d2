// What takes the app round: a loop script, another program, or the app itself as time passes.
#pragma once

#include "collector/loop.h"
#include "leak/run/settings.h"

// Each kind of driver begins with one of these. Its owner calls `free`, before session_free.
struct driver {
    const struct driver_kind *kind;
    const struct run_settings *settings;
    struct session *session; // set by the owner, before `begin`

    // Known after `begin`.
    const char *meaning; // what a round is, as it follows "A round was"; NULL for a script
    unsigned iterations; // the rounds that it asks for; 0 if it does not say
};

struct driver_kind {
    // Changes the session's settings and the agent's to suit. May be NULL.
    void (*prepare)(struct session_settings *session, cJSON *agent_config);

    // Returns with the session's tab in its starting state.
    bool (*begin)(struct driver *driver, struct error *error);

    bool (*round)(struct driver *driver, enum pace pace, struct error *error);

    // After the last measurement, warns of what the rounds could not show. It fails if that is so
    // much that the lack of a leak would mean nothing.
    bool (*vouch)(struct driver *driver, struct error *error);

    void (*free)(struct driver *driver);
};

static inline bool driver_round(struct driver *driver, enum pace pace, struct error *error)
{
    return driver->kind->round(driver, pace, error);
}

// Each borrows the settings. The first gives NULL if it cannot read the script.
struct driver *scripted_driver(const struct run_settings *settings, struct error *error) MUST_CHECK;
struct driver *outside_driver(const struct run_settings *settings);
struct driver *timed_driver(const struct run_settings *settings);
