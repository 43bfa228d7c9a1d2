// Source maps (ECMA-426), index maps included. A Wasm module counts as one line of bytes.
#pragma once

#include "base/bytes.h"
#include "base/error.h"

enum {
    SOURCE_MAP_MAX_SIZE = 256 << 20,
    SOURCE_MAP_MAX_MAPPINGS = 16000000,
    SOURCE_MAP_MAX_NESTING = 8,
};

struct source_map;

// Where generated code came from. The strings are the map's.
struct origin {
    const char *root;
    const char *path;
    const char *content; // NULL if the map leaves it out
    bool ignored;        // the map lists the file as a third party's
    uint32_t line;       // from 0
    uint32_t column;     // from 0, in UTF-16 units
    const char *name;    // of the identifier that starts exactly here, or NULL
};

// The caller calls source_map_free.
struct source_map *source_map_parse(struct bytes json, struct error *error) MUST_CHECK;

// `line` and `column` count from 0. False for code that has no origin.
bool source_map_find(const struct source_map *map, uint32_t line, uint32_t column,
                     struct origin *origin) MUST_CHECK;

// Moves `column` on to the first mapping at or after it. False if the line has no more.
bool source_map_next(const struct source_map *map, uint32_t line, uint32_t *column) MUST_CHECK;

// The same for the first line that has a mapping.
bool source_map_next_line(const struct source_map *map, uint32_t *line) MUST_CHECK;

// How many mappings it has.
size_t source_map_size(const struct source_map *map);

// What was wrong with some of its mappings, which give no origin; "" if nothing was.
const char *source_map_fault(const struct source_map *map);

// "" if it has none.
const char *source_map_debug_id(const struct source_map *map);

// Takes NULL.
void source_map_free(struct source_map *map);

// The URL of an origin's file, given that of its map. The caller frees it.
char *origin_url(const struct origin *origin, const char *map_url);
