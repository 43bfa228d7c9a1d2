// Documents that are generated from the command tables at build time.
#pragma once

#include <stdio.h>

#include "cli/command.h"

void write_overview_page(FILE *stream);
void write_command_page(FILE *stream, const struct command *command);
void write_bash_completion(FILE *stream);
void write_zsh_completion(FILE *stream);
