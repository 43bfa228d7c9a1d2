// Finds the JavaScript objects that keep the addresses of blocks, as wrappers of C objects do.
#pragma once

#include "collector/session.h"
#include "leak/linear/history.h"

// Sets `wrapper` in the scanned blocks of a pool. Where it cannot look, the trace gets a warning.
void wrappers_find(struct session *session, struct target *target, struct linear_history *history,
                   size_t pool);
