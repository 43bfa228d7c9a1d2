// Chooses the line to change, and says what to do there.
#pragma once

#include "leak/report.h"
#include "trace/trace.h"

// Sets the leading stack, the headline, the library and the advice of each leak and suspect, once
// their stacks have been resolved. Stacks and culprits stay as they are, since ids come from those.
void advice_add(struct leak_report *report, const struct trace *trace);
