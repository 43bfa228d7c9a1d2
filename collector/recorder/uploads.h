// Finds the paths of the files that the user gives to the page, which the page itself is not told.
#pragma once

#include "collector/recorder/steps.h"
#include "collector/session.h"

// Listeners cannot wait for DevTools, so they leave their questions here.
struct uploads {
    struct session *session;
    int context;          // of the recorder that last sent a step
    double chooser;       // the node whose file chooser has opened; or 0
    cJSON *unknown_files; // each with its `step`, `context`, `index` and `name`
};

// Prepares a zeroed one, which must then stay where it is until uploads_stop.
void uploads_start(struct uploads *uploads, struct session *session);

// Takes in a message that `recorded` has just had, from the recorder in this execution context.
void uploads_note(struct uploads *uploads, const struct recorded_steps *recorded,
                  const cJSON *message, int context);

bool uploads_are_waiting(const struct uploads *uploads);

// Asks the questions, and gives the steps their paths, from `folder` if they lie in it. A file
// whose path cannot be had gets its name and a warning.
void uploads_serve(struct uploads *uploads, struct recorded_steps *recorded, const char *folder);

void uploads_stop(struct uploads *uploads);
