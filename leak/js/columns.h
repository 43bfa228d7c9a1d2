// Memory for arrays of millions of items that are read at random.
#pragma once

#include <stddef.h>

// As memory_new and memory_resize, but in large pages where the system has them, which spares most
// page faults and misses in the TLB.
void *column_new(size_t count, size_t size);
void *column_resize(void *items, size_t count, size_t size);
