// The options by which a user names an allocator that cannot be found.
#pragma once

#include "base/buffer.h"
#include "cli/command.h"

struct allocator_options {
    struct words mallocs;
    struct words frees;
    struct words reallocs;
    struct words callocs;
    struct words memaligns;
};

extern const struct option ALLOCATOR_OPTIONS[];

// Appends the options as the text that allocator_find takes; nothing if none was given.
bool allocator_options_text(const struct allocator_options *options, struct buffer *text,
                            struct error *error) MUST_CHECK;
