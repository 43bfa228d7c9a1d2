// Reads two lines of source for a sign that they work on one object.
#pragma once

#include "base/frame.h"

// Whether one line uses a variable that the other assigns, or passes on what the other calls a
// method of. Two calls on one receiver prove nothing: it may be a whole module.
bool lines_share_object(const struct frame *a, const struct frame *b);
