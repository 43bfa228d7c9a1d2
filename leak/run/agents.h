// Asks the agents about their pools, and keeps the history of what they say.
#pragma once

#include "collector/session.h"
#include "leak/linear/history.h"

// Records arrive during each wait and move the history's pools, so one is best known by its index.
struct agents {
    struct session *session;
    struct linear_history history;
    int64_t censuses_due; // written by agents, and not here yet
    struct map blocked;   // the keys of the contexts that have not answered
};

// Takes zeroed agents. The caller calls agents_stop.
void agents_start(struct agents *agents, struct session *session);

// Whether the realm may have pools, and answers.
bool agents_should_ask(struct agents *agents, const struct realm *realm);

// Takes over `argument`. A frame or worker that goes in the middle of a call takes its pools with
// it, which is no failure.
bool agents_call(struct agents *agents, const struct realm *realm, const char *name,
                 cJSON *argument, struct error *error) MUST_CHECK;

// Has every pool measured as `round` left it.
bool agents_measure(struct agents *agents, unsigned round, struct error *error) MUST_CHECK;

// Scans a pool of blocks for pointers, and keeps the first bytes of those from `call_paths`, which
// it takes over.
bool agents_scan(struct agents *agents, size_t pool, cJSON *call_paths, struct error *error)
    MUST_CHECK;

// After a scan: searches JavaScript for the blocks' addresses.
void agents_find_wrappers(struct agents *agents, size_t pool);

// Notes what each of a pool's workers costs.
void agents_weigh_workers(struct agents *agents, size_t pool);

void agents_stop(struct agents *agents);
