// Where in a repository SARIF puts a frame or a leak. `root` is as for repository_uri.
#pragma once

#include "leak/report.h"

struct sarif_place {
    char *uri;                 // the caller frees it; NULL if there is no file
    const struct frame *frame; // NULL for the top of the file
};

struct sarif_place sarif_place_of_frame(const struct frame *frame, const char *root);

// The innermost frame that is in a file; one of the app's, if there is any.
struct sarif_place sarif_place_of_stack(struct stack stack, const char *root);

// It always has a file, since GitHub refuses a whole upload for one result without.
struct sarif_place sarif_place_of_leak(const struct leak_report *report, const struct leak *leak,
                                       const char *root);
