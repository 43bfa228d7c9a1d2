// Prints a replay's globals and memory at one moment.
#pragma once

#include "replay/session/runner.h"

struct dump_range {
    bool is_all;
    uint64_t start;
    uint64_t size;
};

// `text` is "all" or ADDRESS:LENGTH.
bool parse_dump_range(const char *text, struct dump_range *range, struct error *error) MUST_CHECK;

// Runs the replay up to `until`, which may be NULL, and prints its globals and memory.
bool dump_state(struct instance *instance, struct runner *runner, const char *until,
                struct dump_range range, struct error *error) MUST_CHECK;
