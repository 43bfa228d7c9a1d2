// Waits for a page to settle: no requests in flight, and a document that has stopped changing.
#pragma once

#include "base/map.h"
#include "collector/session.h"

struct settler {
    struct session *session;
    struct map in_flight;     // by the hash of the request's id
    const struct realm *page; // that `world` belongs to
    struct realm world;
    bool is_restless; // the page has failed to settle before
};

// Prepares a zeroed settler, which must then stay where it is until settler_stop.
void settler_start(struct settler *settler, struct session *session);

// DevTools keeps data on each request in the page's heap, so watch only while a round runs.
void settler_watch_network(struct settler *settler, bool watch);

// A page that never settles is no failure: it gets a warning, and shorter waits from then on.
bool settler_wait(struct settler *settler, struct error *error) MUST_CHECK;

// These two need an agent that tracks the heap. The first waits for what the agent knows to be
// pending, then as settler_wait does, and says whether that second wait was for nothing.
bool settler_learn(struct settler *settler, bool *is_prompt, struct error *error) MUST_CHECK;

// Waits only for what is known to be pending.
bool settler_wait_briefly(struct settler *settler, struct error *error) MUST_CHECK;

void settler_stop(struct settler *settler);
