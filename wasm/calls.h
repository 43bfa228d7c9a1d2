// The pass that counts calls into a module's exports and out through its imports.
//
// Each export and import has a counter in the module, and so has a table that the host can reach.
// The first call after a counter was read goes
// out to the hook `touched(counter)`; the rest only add one. The agent reads and clears a counter
// with the export `take(counter)`. The export `probe()` calls `touched(-1)`, so that the agent can
// see what the engine calls this module in a stack.
//
// The note "calls" holds, in LEB128 and sized strings: the module's name, the number of counters
// that belong to exports, and then the name of each counter.
#pragma once

#include "wasm/rewrite.h"

// Run it after any other pass.
void calls_pass(struct rewrite *rewrite);
