// What `record` and `collect` share: where the trace goes, when it ends, and the closing summary.
#pragma once

#include <cjson/cJSON.h>

#include "cli/command.h"
#include "collector/mark_watch.h"

struct recording_options {
    const char *output;
    const char *until;
    double duration_seconds;
    bool replayable;
};

extern const struct option RECORDING_OPTIONS[];

const char *recording_path(const struct recording_options *options);

// Sets `watch` to the mark of --until, if any, and gives the agent's configuration, which the
// caller deletes. NULL if the options are wrong.
cJSON *recording_prepare(const struct recording_options *options, struct mark_watch *watch,
                         struct error *error) MUST_CHECK;

// Tells the user what the finished trace holds, and repeats its warnings.
void recording_summarise(const struct recording_options *options);
