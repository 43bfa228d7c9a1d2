// Has Go's allocator and sweeper tell the agent of each block.
#pragma once

#include "wasm/heap/runtimes/pclntab.h"
#include "wasm/heap/runtimes/runtime.h"

// Adds to the plan's allocator and sets its call path, or else changes nothing.
void go_track_blocks(struct runtime_plan *plan, const struct pclntab *table,
                     uint32_t stack_pointer);
