// Shelves the scripts that only the debugger can give: those in documents and workers, and code
// from eval that has a sourceURL.
//
// Under the debugger Wasm runs unoptimised, so it is on for only one exchange of messages at a
// time.
#pragma once

#include "collector/scripts/calls.h"
#include "collector/scripts/shelf.h"

// Its owner calls live_scripts_start on a zeroed one, and live_scripts_free before the shelf goes.
struct live_scripts {
    struct shelf *shelf;
    struct calls calls;
    VEC(struct glance *) glances; // one for each target that has had any
};

void live_scripts_start(struct live_scripts *live, struct shelf *shelf);

// Starts on the scripts of a target that the shelf lacks. It does not wait.
void live_scripts_glance(struct live_scripts *live, const struct target *target);

// The same for every target that answers, and waits for them. It is for the end of a run.
void live_scripts_read_all(struct live_scripts *live);

void live_scripts_free(struct live_scripts *live);
