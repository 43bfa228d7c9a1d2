// Says what keeps the objects of a language runtime from its garbage collector.
#pragma once

#include "leak/report.h"

// Replaces the advice where the runtime is known to call for other. A table that a runtime's glue
// keeps in JavaScript gets its `runtime` here.
void runtime_advice_add(struct leak *leak);
