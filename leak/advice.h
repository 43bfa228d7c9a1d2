// Chooses the line to change, and says what to do there.
#pragma once

#include "leak/report.h"
#include "trace/trace.h"

// Sets the leading stack, the headline, the library and the advice of a leak whose stacks have been
// resolved. Its order of stacks and its culprit stay as they are, since its id comes from those.
void advice_add(struct leak *leak, const struct trace *trace, struct arena *arena);
