// What is known of language runtimes: what keeps their objects, and how their stacks mislead.
#pragma once

#include "leak/report.h"

// Replaces the advice where the runtime is known to call for other. A table that a runtime's glue
// keeps in JavaScript gets its `runtime` here.
void runtime_advice_add(struct leak *leak);

// Whether the frame's callers only resumed the code inside it, and did not call it.
bool runtime_resumes_at(const struct frame *frame);

// Whether a stack of the leak can have lost the app's Wasm frames on the way.
bool runtime_loses_frames(const struct leak *leak);

// Whether the blocks of a leak are the runtime's own book-keeping, and not the app's objects.
// `is_from_app` says that the app's own Wasm code made them.
bool runtime_keeps_for_itself(const struct leak *leak, bool is_from_app);
