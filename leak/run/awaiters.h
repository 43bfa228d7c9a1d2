// Asks the browser's inspector for the calls that were waiting when a sampled stack was taken.
#pragma once

#include "collector/session.h"

// Has the inspector of this realm keep, or stop keeping, the stacks behind each promise.
void awaiters_switch(struct session *session, const struct realm *realm, bool on);

// A listener for Runtime.consoleAPICalled, whose data is the session. It writes to the trace.
void awaiters_note(void *session, struct target *target, const char *method,
                   const cJSON *parameters);
