// Writes a replay to its files.
#pragma once

#include "replay/session/instance.h"

// Each may be NULL.
struct save_options {
    const char *output;
    const char *format;
    const char *until;
};

// Says what it wrote, and whatever the user must know to run it.
bool save_replay(struct instance *instance, const struct save_options *options, struct error *error)
    MUST_CHECK;
