// Takes a heap snapshot from a live browser, and parses its chunks as they arrive.
#pragma once

#include <stdio.h>

#include "collector/session.h"
#include "leak/js/snapshot/snapshot.h"

enum capture {
    CAPTURE_PLAIN,
    CAPTURE_NUMBERS,     // with the values of small numbers
    CAPTURE_ALLOCATIONS, // with allocation stacks; it ends the tracking that the caller started
};

// After success the caller owns `snapshot`.
bool capture_snapshot(struct session *session, const struct target *target, enum capture capture,
                      struct snapshot *snapshot, struct error *error) MUST_CHECK;

// The same, and writes the snapshot's text to `copy` unless that is NULL.
bool capture_and_copy(struct session *session, const struct target *target, enum capture capture,
                      FILE *copy, struct snapshot *snapshot, struct error *error) MUST_CHECK;
