// Stacks and source lines in the terminal. Every line starts with `margin`.
#pragma once

#include "base/frame.h"
#include "viz/terminal.h"

// The frame's line with a caret under the call, as a compiler shows it. Nothing if it has no
// source.
void print_source(const struct terminal *terminal, const struct frame *frame, const char *margin);

// One frame a line. Runs of library frames take one line, unless `all_frames` is set.
void print_stack(const struct terminal *terminal, struct stack stack, const char *margin,
                 bool all_frames);
