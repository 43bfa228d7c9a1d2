// Reads lines of source for what they do with variables.
#pragma once

#include "base/frame.h"

// Whether one line uses a variable that the other assigns, or passes on what the other calls a
// method of. Two calls on one receiver prove nothing: it may be a whole module.
bool lines_share_object(const struct frame *a, const struct frame *b);

// Whether the line is one call, whose result is not used.
bool line_drops_result(const struct frame *frame);

// Whether the line returns what its call gives.
bool line_returns_call(const struct frame *frame);
