// Memory for arrays of millions of items that are read at random.
#pragma once

#include <stddef.h>

// As memory_new and memory_resize, but in large pages where the system has them, which spares most
// page faults and misses in the TLB.
void *column_new(size_t count, size_t size);
void *column_resize(void *items, size_t count, size_t size);

// From now on the process keeps what it frees, for the next snapshot's columns. The system would
// spend a tenth of the time clearing new pages for them.
void columns_reuse_pages(void);

// Without the barrier, GCC takes a function that only prefetches for one that does nothing.
static inline void column_prefetch(const void *item)
{
    __builtin_prefetch(item);
    __asm__ volatile("");
}
