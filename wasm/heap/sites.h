// The heap pass's changes inside function bodies: calling contexts, and notice of growth.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"
#include "wasm/rewrite.h"

// `context` is the global for the calling context, or NO_INDEX where there is no allocator.
void sites_visit(struct rewrite *rewrite, const struct call_graph *graph,
                 const struct allocator *allocator, uint32_t context);
