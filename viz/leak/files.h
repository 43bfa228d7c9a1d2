// Where a frame's file lies in the app's repository, for the formats that CI services read.
#pragma once

#include "base/frame.h"

// A URI reference: relative to the repository, under `source_root` (which may be NULL), for a file
// that was served or bundled; absolute for a path on the machine that built it. The caller frees
// it. NULL for a frame that has no file.
char *repository_uri(const struct frame *frame, const char *source_root);
