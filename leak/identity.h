// What makes a leak the same leak in another run, of another build, on another port.
#pragma once

#include "base/map.h"
#include "leak/report.h"

enum { LEAK_ID_LENGTH = 12 };

// Gives each leak and suspect an id of its own. It comes from the culprit's function, file and line
// of source; not from line numbers, hosts, hashes in file names, sizes or rank. Suspects have no
// bearing on the ids of leaks, and have those that they would have as leaks.
void leak_report_identify(struct leak_report *report);

// The id for a hash, and another each time that the hash comes again. `taken` counts those times.
const char *identity_new_id(uint64_t hash, struct map *taken, struct arena *arena);

// A frame's URL, or its module where it has no line.
const char *identity_file_url(const struct frame *frame);

// Hashes of what a rebuild leaves alone: the stem of a file's name, and a path without its numbers.
uint64_t identity_of_file(const struct frame *frame);
uint64_t identity_of_path(const char *path);

// Hashes of a frame's line of source, or 0 if it has none. The second is 0 in minified code too.
uint64_t identity_of_excerpt(const struct frame *frame);
uint64_t identity_of_line(const struct frame *frame);
