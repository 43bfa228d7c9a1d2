// The options of `leak`.
#pragma once

#include "cli/allocator_options.h"
#include "cli/browser_options.h"
#include "cli/leak_output.h"

struct leak_settings {
    const char *url;
    unsigned rounds;
    long extra_rounds;
    bool headed;
    const char *keep_folder;
    bool from_snapshots;
    struct leak_output_options output;
    struct allocator_options allocator;
    struct browser_options browser;
};
