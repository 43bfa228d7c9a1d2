// The text of --help.
#pragma once

#include <stdio.h>

#include "cli/command.h"

#define WCAUSE_SUMMARY "find why things happen, and what leaks, in a browser-hosted Wasm app"

void help_overview(FILE *stream);
void help_command(FILE *stream, const struct command *command);
