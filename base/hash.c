// Hashes bytes, a word at a time.
#include "base/hash.h"

#include "base/cursor.h"

uint64_t hash_bytes(struct bytes bytes)
{
    struct cursor cursor = cursor_of(bytes);
    uint64_t hash = bytes.size;
    while (cursor_left(&cursor) >= 8) {
        hash = (hash ^ cursor_fixed(&cursor, 8)) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash_combine(hash, cursor_fixed(&cursor, cursor_left(&cursor)));
}
