// The heap pass's changes inside function bodies: call paths, and notice of growth.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"
#include "wasm/rewrite.h"

// `call_path` is the global for the call path, or NO_INDEX where there is no allocator.
void sites_visit(struct rewrite *rewrite, const struct call_graph *graph,
                 const struct allocator *allocator, uint32_t call_path);
