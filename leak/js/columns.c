// Gives large arrays large pages.
#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): POSIX has no madvise
#include "leak/js/columns.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <limits.h>
#include <malloc.h>
#endif

#include "base/memory.h"

enum { LARGE_PAGE = 2 << 20 };

static void *advise(void *items, size_t size)
{
#ifdef MADV_HUGEPAGE
    // The advice covers the allocation's first page too, since a mapping in two parts cannot grow.
    size_t before = (uintptr_t)items % (size_t)sysconf(_SC_PAGESIZE);
    if (size >= LARGE_PAGE)
        madvise((char *)items - before, before + size, MADV_HUGEPAGE);
#else
    (void)size;
#endif
    return items;
}

void *column_new(size_t count, size_t size)
{
    return advise(memory_new(count, size), count * size);
}

void *column_resize(void *items, size_t count, size_t size)
{
    return advise(memory_resize(items, count, size), count * size);
}

void columns_reuse_pages(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
#endif
}
