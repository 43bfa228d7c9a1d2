// What a command declares. Parsing, --help, the manual page and completions all come from it.
#pragma once

#include <stddef.h>

#include "base/error.h"

enum status { STATUS_CLEAN = 0, STATUS_FINDINGS = 1, STATUS_FAILED = 2 };

// The strings are those of argv.
struct words {
    const char **items;
    size_t count;
};

// Each names the type of the field that takes the value.
enum option_type {
    OPTION_FLAG,    // bool
    OPTION_TEXT,    // const char *
    OPTION_LIST,    // struct words; the option may be repeated
    OPTION_COUNT,   // unsigned, from 1; 0 if not given
    OPTION_INDEX,   // long, from 0; -1 if not given
    OPTION_SECONDS, // double, above 0; 0 if not given
};

struct option {
    const char *name; // without the dashes; NULL ends a table
    enum option_type type;
    size_t offset;     // of its field, in the group's settings
    const char *value; // in help: FILE, DIR and PATH complete as paths; "a|b" allows only those
    const char *help;
    char letter;
};

// A table of options, and where its settings lie within the command's.
struct option_group {
    const struct option *options;
    size_t offset;
};

enum { MAX_OPTION_GROUPS = 6 };

struct command {
    const char *name;
    const char *arguments; // as in the usage line: "TRACE EVENT"
    size_t least_arguments;
    size_t most_arguments;
    const char *summary;     // one line, without a full stop
    const char *description; // plain paragraphs, each one line of any length
    const char *examples;    // command lines
    size_t settings_size;    // the settings start zeroed
    struct option_group groups[MAX_OPTION_GROUPS];

    // Fills `error` when it returns STATUS_FAILED.
    enum status (*run)(const void *settings, struct words arguments, struct error *error);
};

// Ends with NULL.
extern const struct command *const COMMANDS[];

// The `index`th option of a command, across its groups; NULL past the last. `offset`, if not NULL,
// gets the place of its field in the command's settings.
const struct option *command_option(const struct command *command, size_t index, size_t *offset);
