// The frames of Python code, which the agent adds to the stacks of blocks.
#pragma once

#include "base/frame.h"

// The URL of such a frame is this and then the file, as Python knows it. Code that goes by URLs
// alone takes them all for a part of the interpreter.
#define PYTHON_SCHEME "python:"

bool is_python_frame(const struct frame *frame);

// Whether such a frame is in the standard library or an installed package.
bool is_python_library(const struct frame *frame);
