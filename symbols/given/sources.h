// Source files from among the given ones, for the paths that DWARF and source maps hold.
#pragma once

#include "symbols/given/files.h"

// Finds the file at that absolute path; or else the one whose path within its folder is the longest
// end of it; or else, for a relative path, the only one whose own path ends in it. NULL if there is
// none, or no single one. With `is_trusted`, an absolute path need not be among the given files.
// The result lasts as long as `given`.
const struct given_file *given_find_source(struct given_files *given, const char *url,
                                           bool is_trusted, struct trace *trace);
