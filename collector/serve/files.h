// Decides what the file server may send, and which part of it.
#pragma once

#include "base/bytes.h"

// Opens the regular file that a URL's decoded `path` names below the canonical folder `root`, or
// gives -1. Nothing outside the folder is opened, even by a link, and no name that starts with a
// dot. A folder stands for its index.html; `is_folder` tells so.
int files_open(const char *root, const char *path, bool *is_folder);

const char *files_media_type(const char *path);

enum range_kind { RANGE_WHOLE, RANGE_PART, RANGE_UNSATISFIABLE };

struct range {
    enum range_kind kind;
    uint64_t start;
    uint64_t end; // one past the last byte
};

// What a Range header asks of `size` bytes. One that is not a single byte range asks for all.
struct range files_range(const char *header, uint64_t size);
