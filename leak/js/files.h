// Follows a heap through snapshots that another tool took.
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "leak/js/finder.h"

// Appends the records of a run in which each snapshot that the finder has had was a round.
void files_write_run(struct finder *finder, const char *last_path, struct buffer *records);

// Takes the files as the ends of successive rounds, and appends the records of such a run.
// `on_file` is told of each before it is read.
bool files_read(const char *const *paths, unsigned count,
                void (*on_file)(unsigned index, unsigned count, const char *path),
                struct buffer *records, struct error *error) MUST_CHECK;
