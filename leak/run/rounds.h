// Goes round the loop, measuring, until there is a verdict.
#pragma once

#include "collector/loop.h"
#include "leak/run/heaps.h"
#include "leak/run/linear.h"

enum { LEAST_ROUNDS = 3, DEFAULT_EXTRA_ROUNDS = 121 };

struct rounds {
    struct loop *loop;
    struct linear *linear;
    struct heaps *heaps;
    unsigned planned;    // each with a snapshot
    unsigned most_extra; // while something grows
    bool may_plan_fewer; // if snapshots are slow
    bool may_add_fewer;  // if rounds are slow
    unsigned done;
    bool has_broken_down; // a step failed in an extra round, so the measurements before it stand
    double start;
    double seconds; // that the latest round took, without its snapshots
};

bool rounds_run(struct rounds *rounds, struct error *error) MUST_CHECK;
