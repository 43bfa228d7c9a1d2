// Interned strings: equal texts get one index, counted from 0 in order of arrival.
// A zeroed table is empty. It owns copies of the texts; its owner calls names_free.
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "base/vec.h"

struct names {
    struct arena arena;
    VEC(struct bytes) texts;
    struct map by_hash;
};

uint32_t names_intern(struct names *names, struct bytes text);

// The index, or NO_INDEX.
uint32_t names_find(const struct names *names, struct bytes text);

// NUL-terminated, and valid as long as the table.
static inline const char *names_text(const struct names *names, uint32_t index)
{
    return (const char *)names->texts.items[index].data;
}

void names_free(struct names *names);
