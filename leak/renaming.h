// Puts the paths of leaks into the programmer's words. Ids and baselines go by the raw paths, which
// do not depend on source maps or debug info.
#pragma once

#include "leak/js/path_notes.h"
#include "leak/report.h"
#include "symbols/symbols.h"

// An address follows this in a path. It becomes the name of the variable there.
#define STATIC_DATA "static data at "

// Once the leaks are ranked. The notes must be in the report's arena.
void renaming_apply(struct leak_report *report, const path_note_list *notes,
                    struct symbols *symbols);

// A leak's paths as they were found.
static inline const char *const *leak_raw_paths(const struct leak *leak, size_t *count)
{
    *count = leak->raw_path_count ? leak->raw_path_count : leak->path_count;
    return leak->raw_path_count ? leak->raw_paths : leak->paths;
}

static inline const char *part_raw_path(const struct leak_part *part)
{
    return part->raw_path ? part->raw_path : part->path;
}
