// Finds where the app keeps whole numbers, such as addresses in a linear memory.
#pragma once

#include "leak/js/snapshot/snapshot.h"

// Calls `found` for each property, variable or element whose value is `wanted`. The path lasts for
// the call. A snapshot shows small numbers only if it was asked to capture them.
void number_holders_find(const struct snapshot *snapshot,
                         bool (*wanted)(void *data, uint64_t value),
                         void (*found)(void *data, uint64_t value, const char *path), void *data);
