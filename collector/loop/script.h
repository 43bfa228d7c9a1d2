// A loop script: its settings, and its code in the page.
#pragma once

#include "collector/loop/bundle.h"
#include "collector/session.h"

// The runner's object in the page, a top-level constant as the agent's is. Its code has the URL
// wcause://loop, and the script's wcause://loop/loop-script.
#define RUNNER "$wcauseLoop"
#define RUNNER_URL "wcause://loop"
#define SCRIPT_URL RUNNER_URL "/loop-script"

// How long to wait before asking the page again. Most steps end at once.
static inline double poll_seconds(unsigned tries)
{
    return MIN_OF(0.001 * (tries + 1), 0.015);
}

// Its owner calls script_free.
struct script {
    char *path;
    char *folder; // as `path` has it: empty, or with a slash at its end
    char *source;
    struct bundle bundle; // zeroed if the source runs as it is
    char *why_unbundled;  // of a script that seems to call require, and that we try without
    char *loader;         // hands the script to the runner
    cJSON *settings;      // as `describe` in page/settings.ts gives them
};

bool script_read(struct script *script, const char *path, struct error *error) MUST_CHECK;

// Runs the script in the blank tab, to check it and learn its settings.
bool script_examine(struct script *script, struct session *session, struct error *error) MUST_CHECK;

// Declares the runner in a document, and runs the script's top level. Gives the settings, which the
// caller deletes.
cJSON *script_install(const struct script *script, struct session *session,
                      const struct realm *page, struct error *error) MUST_CHECK;

// Evaluates a call of the runner, and follows it to its end, sending the input that it asks for.
// Gives its value, which the caller deletes. `threw` tells whether a failure was the script's own.
cJSON *script_run(const struct script *script, struct session *session, const struct realm *page,
                  const char *call, bool *threw, struct error *error) MUST_CHECK;

void script_free(struct script *script);
