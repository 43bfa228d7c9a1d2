// --symbols, for every command that shows frames.
#pragma once

#include "cli/command.h"
#include "symbols/given/files.h"

// Its settings are a `struct words`.
extern const struct option SYMBOL_OPTIONS[];

// Sets `given`, which the caller frees with given_free; to NULL if there are no paths.
bool symbol_options_open(struct words paths, struct given_files **given, struct error *error)
    MUST_CHECK;
