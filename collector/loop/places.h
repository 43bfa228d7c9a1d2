// Makes errors from the page name the user's own files and lines.
#pragma once

#include "collector/loop/script.h"

// Rewrites the stack in the message, and drops the frames that are ours.
void places_rewrite_stack(const struct script *script, struct error *error);

// `line` and `column` are in the code that the page got, and count from 1.
void places_describe_syntax_error(const struct script *script, const char *message, unsigned line,
                                  unsigned column, struct error *error);
