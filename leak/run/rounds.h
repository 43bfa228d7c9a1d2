// Goes round the loop, measuring, until no heap wants more rounds or none can be had.
#pragma once

#include "base/names.h"
#include "leak/run/settings.h"
#include "leak/run/watch.h"

enum { WATCH_COUNT = 2 };

// Its owner fills the first part, and frees `growing`.
struct rounds {
    struct driver *driver;
    struct watch *watches[WATCH_COUNT];
    struct run_listener listener;
    struct schedule schedule; // gets its ending
    bool has_time_limit;

    unsigned done;
    unsigned measured;
    unsigned room; // the rounds that the diagnosis may add to its least
    double seconds_a_round;
    double deadline;
    struct names growing;
};

// If a step fails after the planned rounds, the ending is ENDING_BROKEN, and what was measured
// stands.
bool rounds_run(struct rounds *rounds, struct error *error) MUST_CHECK;
