// Open addressing with linear probing.
#include "base/map.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"

static size_t home_of(const struct map *map, uint64_t key)
{
    return (size_t)hash_number(key) & (map->capacity - 1);
}

// The slot that holds `key`, or the empty one where it belongs.
static struct map_slot *find(const struct map *map, uint64_t key)
{
    size_t at = home_of(map, key);
    while (map->slots[at].value != NO_INDEX && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

static void grow(struct map *map)
{
    struct map old = *map;
    map->capacity = old.capacity ? old.capacity * 2 : 16;
    map->slots = memory_resize(NULL, map->capacity, sizeof *map->slots);
    memset(map->slots, 0xff, map->capacity * sizeof *map->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].value != NO_INDEX)
            *find(map, old.slots[i].key) = old.slots[i];
    }
    free(old.slots);
}

static struct map_slot *claim(struct map *map, uint64_t key, uint32_t value)
{
    if (map->count >= map->capacity - map->capacity / 4)
        grow(map);
    struct map_slot *slot = find(map, key);
    if (slot->value == NO_INDEX) {
        *slot = (struct map_slot){key, value};
        map->count++;
    }
    return slot;
}

uint32_t map_get(const struct map *map, uint64_t key)
{
    return map->count ? find(map, key)->value : NO_INDEX;
}

void map_set(struct map *map, uint64_t key, uint32_t value)
{
    claim(map, key, value)->value = value;
}

uint32_t map_get_or_set(struct map *map, uint64_t key, uint32_t value)
{
    return claim(map, key, value)->value;
}

uint32_t map_remove(struct map *map, uint64_t key)
{
    uint32_t value = map_get(map, key);
    if (value == NO_INDEX)
        return NO_INDEX;
    // Entries behind the hole move up, unless that would put them before their home.
    size_t mask = map->capacity - 1;
    size_t hole = (size_t)(find(map, key) - map->slots);
    for (size_t at = (hole + 1) & mask; map->slots[at].value != NO_INDEX; at = (at + 1) & mask) {
        if (((at - home_of(map, map->slots[at].key)) & mask) >= ((at - hole) & mask)) {
            map->slots[hole] = map->slots[at];
            hole = at;
        }
    }
    map->slots[hole].value = NO_INDEX;
    map->count--;
    return value;
}

void map_free(struct map *map)
{
    free(map->slots);
    *map = (struct map){0};
}
