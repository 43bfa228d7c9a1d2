// Decides which file answers a request, as the servers that apps are deployed on would.
#pragma once

#include <stdbool.h>

struct found_file {
    int descriptor;       // -1 if there is none; the caller closes it
    const char *type;     // of the decoded contents
    const char *encoding; // for Content-Encoding, or NULL
    bool is_folder;       // the path names a folder, for which this is the index
};

// `root` and `path` are as for files_open, whose limits hold for every file that is found. A
// missing file is looked for with ".br" and ".gz" after its name. For a navigation, a missing path
// that looks like no file's is an app's route, and gets the nearest index.html above it.
struct found_file lookup_file(const char *root, const char *path, bool is_navigation);
