// String interning over a map from hashes.
#include "base/names.h"

#include "base/hash.h"

// Texts whose hashes collide take the following keys. Leaves `key` at the match or the first gap.
static uint32_t probe(const struct names *names, struct bytes text, uint64_t *key)
{
    for (*key = hash_bytes(text);; ++*key) {
        uint32_t index = map_get(&names->by_hash, *key);
        if (index == NO_INDEX || bytes_equal(names->texts.items[index], text))
            return index;
    }
}

uint32_t names_find(const struct names *names, struct bytes text)
{
    uint64_t key;
    return probe(names, text, &key);
}

uint32_t names_intern(struct names *names, struct bytes text)
{
    uint64_t key;
    uint32_t index = probe(names, text, &key);
    if (index != NO_INDEX)
        return index;
    index = (uint32_t)names->texts.count;
    const char *copy = arena_text(&names->arena, text);
    vec_push(&names->texts, (struct bytes){(const uint8_t *)copy, text.size});
    map_set(&names->by_hash, key, index);
    return index;
}

void names_free(struct names *names)
{
    arena_free(&names->arena);
    vec_free(&names->texts);
    map_free(&names->by_hash);
}
