// Drives a page through a loop script.
#pragma once

#include "collector/session.h"

struct loop;

// Reads the script, and runs nothing yet. The caller calls loop_free.
struct loop *loop_read(const char *path, struct error *error) MUST_CHECK;

// Opens `target`, or the script's `url` if that is NULL; runs `login` and `setup`; and waits until
// the first state holds and the page has settled.
bool loop_begin(struct loop *loop, struct session *session, const char *target, struct error *error)
    MUST_CHECK;

// How a round lets the page settle in each state.
enum pace {
    PACE_SETTLED,  // until it has been quiet for a while
    PACE_LEARNING, // the same, and notes the states in which the agent knew of all that was to come
    PACE_QUICK,    // in those states, only until that has come. Another round must follow.
};

// Goes once round, until the first state holds again and the page has settled.
bool loop_round(struct loop *loop, enum pace pace, struct error *error) MUST_CHECK;

// Called in each state of a round, before the step's `next`. It may use the session.
typedef void loop_state_listener(void *data, size_t step, const char *name);
void loop_on_state(struct loop *loop, loop_state_listener *listener, void *data);

enum { DEFAULT_ITERATIONS = 8 };

// After loop_begin: the script's `iterations`, if it has them.
unsigned loop_iterations(const struct loop *loop, unsigned by_default);

// Whether a round has replaced the page's document, and with it the heap.
bool loop_has_reloaded(const struct loop *loop);

// Call it before session_free. Takes NULL.
void loop_free(struct loop *loop);
