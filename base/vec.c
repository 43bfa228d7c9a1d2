// The parts of vectors that do not depend on the item's type.
#include "base/vec.h"

#include <string.h>

void *vec_grow(void *items, size_t *capacity, size_t wanted, size_t item_size)
{
    size_t doubled = MAX_OF(*capacity * 2, 8);
    *capacity = MAX_OF(wanted, doubled);
    return memory_resize(items, *capacity, item_size);
}

void vec_set_count(void *items, size_t *count, size_t wanted, size_t item_size)
{
    if (wanted > *count)
        memset((char *)items + *count * item_size, 0, (wanted - *count) * item_size);
    *count = wanted;
}
