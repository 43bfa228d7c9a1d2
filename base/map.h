// A hash map from 64-bit keys to 32-bit values, which are usually indices into a vector.
// A zeroed map is empty; its owner calls map_free.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The index that stands for "none", here and in every flat graph. It cannot be stored as a value.
#define NO_INDEX UINT32_MAX

struct map_slot {
    uint64_t key;
    uint32_t value; // NO_INDEX in an empty slot
};

// To visit every entry, walk `slots` up to `capacity` and pass over the empty ones.
struct map {
    struct map_slot *slots;
    size_t capacity;
    size_t count;
};

// The value, or NO_INDEX.
uint32_t map_get(const struct map *map, uint64_t key);
void map_set(struct map *map, uint64_t key, uint32_t value);

// The value that `key` has, after giving it `value` if it had none.
uint32_t map_get_or_set(struct map *map, uint64_t key, uint32_t value);

// The value that `key` had, or NO_INDEX.
uint32_t map_remove(struct map *map, uint64_t key);

void map_free(struct map *map);
