// The text of an original source file that no source map holds.
#pragma once

#include "symbols/given/modules.h"
#include "symbols/resources.h"
#include "symbols/source/lines.h"

struct source_file {
    struct bytes text;              // NULL data if there is none; it lasts as long as `resources`
    const struct given_file *given; // NULL unless it came from --symbols
};

// From the given files, or else from the trace or the server. It warns of one that is suspect.
struct source_file source_file_load(struct resources *resources, const char *url,
                                    struct provenance provenance);

// False, and a warning, if a given file has no such place as the frame's.
bool source_file_has_place(struct resources *resources, const struct given_file *file,
                           const struct lines *lines, const struct frame *frame) MUST_CHECK;

// Whether a server has answered with a page of HTML, as one for a single-page app does to any URL.
bool is_page_instead(struct bytes text, const char *url);
