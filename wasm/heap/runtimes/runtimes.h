// Recognises a language runtime that collects its own garbage, and lets the agent run the
// collector.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"
#include "wasm/rewrite.h"

// Writes the note "runtime" if there is one. agent/heap/runtimes/ is the other side. Where it hooks
// the runtime's own allocator, it adds that to `allocator` and sets the global `call_path`.
void runtimes_prepare(struct rewrite *rewrite, const struct call_graph *graph,
                      struct allocator *allocator, uint32_t *call_path);
