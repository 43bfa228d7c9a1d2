// Records a user's input in a browser, as the steps of a loop script.
#pragma once

#include "collector/recorder/steps.h"
#include "collector/session.h"

// Its owner zeroes `steps`, and frees them.
struct recorder {
    struct recorded_steps steps;
    const char *folder; // the script's, canonical; or NULL. Files in it get relative paths.
    void (*tell)(const char *news); // a line for the user
};

// Opens `target`, and records until the user is done. Steps are kept however the wait ends.
bool recorder_run(struct recorder *recorder, struct session *session, const char *target,
                  struct error *error) MUST_CHECK;
