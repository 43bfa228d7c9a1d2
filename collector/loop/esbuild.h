// Finds and runs esbuild, which only loop scripts in TypeScript or with imports need.
#pragma once

#include "collector/session.h"

// Looks at $WCAUSE_ESBUILD, in node_modules/.bin from `folder` upwards, beside our own executable,
// and on PATH. Gives an absolute path, which the caller frees.
char *esbuild_find(const char *folder, struct error *error) MUST_CHECK;

// What one run wrote. The caller frees both buffers.
struct esbuild_result {
    bool succeeded;
    struct buffer output;
    struct buffer log;
};

// Runs `command`, which ends with NULL, in `folder`, with `input` as its standard input. Fails only
// if it does not run to its end.
bool esbuild_run(struct session *session, const char *const *command, const char *folder,
                 const char *input, struct esbuild_result *result, struct error *error) MUST_CHECK;
