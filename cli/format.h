// Chooses an output format from --format, or else from the extension of -o.
#pragma once

#include <stddef.h>

// The first member of each row in a command's table of formats.
struct format {
    const char *name;
    const char *extensions; // each followed by a space: ".dot .gv "
};

// The row that `name` names; if that is NULL, the first one for the extension of `path`; else the
// first of all. `table` must be an array.
#define format_choose(table, name, path)                                                           \
    (&(table)[format_index((table), sizeof(table) / sizeof *(table), sizeof *(table), name, path)])

size_t format_index(const void *table, size_t count, size_t row_size, const char *name,
                    const char *path);
