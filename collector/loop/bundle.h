// A loop script and all that it imports, as one ES module of JavaScript.
#pragma once

#include "collector/session.h"

// A zeroed bundle is none. Its owner calls bundle_free.
struct bundle {
    char *code;
    struct source_map *map; // its paths are from the script's folder
};

// Whether the file's name says that it is not plain JavaScript.
bool bundle_needs_compiling(const char *path);

// `source` is the decoded text of the file `path`, which starts with `folder`. A message names the
// file and line of a fault.
bool bundle_make(struct bundle *bundle, struct session *session, const char *path,
                 const char *folder, const char *source, struct error *error) MUST_CHECK;

void bundle_free(struct bundle *bundle);
