// Reads a command line against a command's option tables.
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "cli/command.h"

struct invocation {
    struct arena arena; // holds the rest; the caller frees it
    void *settings;
    struct words arguments;
    bool wants_help;
};

// `words` are those after the command's name.
bool options_parse(const struct command *command, struct words words, struct invocation *invocation,
                   struct error *error) MUST_CHECK;
