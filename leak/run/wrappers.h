// Finds the JavaScript objects that keep the addresses of blocks, as wrappers of C objects do.
#pragma once

#include "collector/session.h"
#include "leak/linear/history.h"

// Searches the target's heap for the addresses of a pool's scanned blocks, and appends an
// `addresses` record. Where it cannot look, the trace gets a warning.
void wrappers_find(struct session *session, struct target *target,
                   const struct linear_history *history, size_t pool, struct buffer *records);
