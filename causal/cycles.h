// The strongly connected components of a directed graph.
#pragma once

#include "base/map.h"
#include "base/memory.h"

// Each key of `arcs` is `from << 32 | to`. Two vertices get the same number if each leads to the
// other. The caller frees the result.
uint32_t *find_components(uint32_t vertex_count, const struct map *arcs) NEVER_NULL;
