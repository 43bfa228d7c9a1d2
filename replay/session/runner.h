// Runs checked replays in a headless browser, which it starts when it is first needed.
//
// Set `browser`. Its owner calls runner_free.
#pragma once

#include "collector/session.h"
#include "replay/session/instance.h"

struct runner {
    const struct session_settings *browser;
    struct session *session;
    VEC(struct buffer) modules; // all that the session serves
    const char *url;            // of the last one
};

// How a run ended. Its owner calls outcome_free.
struct outcome {
    cJSON *json;
    bool failed; // with a trap or an exception
    const char *message;
    int64_t entry; // these four: see replay/build/driver.h
    int64_t operand;
    int64_t expected;
    int64_t actual;
    int64_t writes; // see replay/build/watch.h
};

// Appends a checked replay that shows its state, and gives its script's last checkpoint.
bool write_checked(struct instance *instance, const struct plan *plan, struct buffer *module,
                   uint32_t *last_checkpoint, struct error *error) MUST_CHECK;

// Takes over the module's bytes.
bool runner_load(struct runner *runner, struct buffer *module, struct error *error) MUST_CHECK;

// Runs a new instance of the last module. `stop` is for a watched one, and else 0.
bool runner_run(struct runner *runner, int64_t stop, struct outcome *outcome, struct error *error)
    MUST_CHECK;

// Writes, loads and runs. `*is_faithful` says whether it did all that the recording did.
bool runner_replay(struct runner *runner, struct instance *instance, const struct plan *plan,
                   struct outcome *outcome, bool *is_faithful, struct error *error) MUST_CHECK;

// Whether a run that was not stopped by a watch did all that the recording did.
bool outcome_is_faithful(const struct outcome *outcome, const struct plan *plan,
                         uint32_t last_checkpoint);

// Calls a function of runner.ts, such as "memorySize(0)". The caller deletes the result.
cJSON *runner_ask(struct runner *runner, struct error *error, const char *format, ...)
    PRINTF_LIKE(3, 4) MUST_CHECK;

// Of the instance that ran last.
bool runner_memory_size(struct runner *runner, uint32_t memory, uint64_t *size, struct error *error)
    MUST_CHECK;

// Replaces the contents of `bytes`.
bool runner_read(struct runner *runner, uint32_t memory, uint64_t start, size_t size,
                 struct buffer *bytes, struct error *error) MUST_CHECK;

int64_t json_bits_at(const cJSON *json, const char *path);
void outcome_free(struct outcome *outcome);
void runner_free(struct runner *runner);
