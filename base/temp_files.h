// Temporary files and folders, which must go however the program ends.
#pragma once

#include "base/error.h"

// Remembers `path` for temp_files_sweep.
void temp_files_add(const char *path);

// Stops remembering `path`, which stays.
void temp_files_forget(const char *path);

// Deletes `path`, with all below it, and forgets it.
void temp_files_remove(const char *path);

// A new private folder under $TMPDIR, already remembered. The caller frees the string.
char *temp_files_new_folder(struct error *error) MUST_CHECK;

// Deletes all that is remembered, for a program about to end early.
void temp_files_sweep(void);
