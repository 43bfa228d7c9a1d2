// What a run asks of each kind of heap. A watch writes all that it learns to the session's trace.
#pragma once

#include "leak/judge.h"
#include "leak/run/driver.h"

// What the heaps want of the rounds to come, and allow.
struct outlook {
    bool wants_rounds;
    unsigned room; // the most rounds that can follow
    // To be told of all that grows steadily. `what` lasts for the call.
    void (*on_growth)(void *data, const char *what, const struct judgement *judgement);
    void *data;
};

// Each kind of watch begins with one of these.
struct watch {
    const struct watch_kind *kind;
    struct session *session;
    const struct schedule *schedule;
    bool has_growth; // known once it has concluded
};

// Finalizers and the collectors of runtimes make more garbage, so there are two collections.
enum collection { COLLECTION_FIRST, COLLECTION_LAST };

struct watch_kind {
    // After a round that is not measured. It waits for nothing. May be NULL.
    void (*pass)(struct watch *watch, unsigned round);

    // After any other, and after start-up, which is round 0.
    bool (*collect)(struct watch *watch, unsigned round, enum collection collection,
                    struct error *error);
    bool (*measure)(struct watch *watch, unsigned round, struct error *error);

    // Straight after a measurement, so that it can still look for proof.
    bool (*look)(struct watch *watch, struct outlook *outlook, struct error *error);

    // Straight after the last.
    bool (*conclude)(struct watch *watch, struct error *error);

    // Runs more rounds to find the code behind what grows. It may add `room` to its least.
    bool (*diagnose)(struct watch *watch, struct driver *driver, unsigned room,
                     struct error *error);

    void (*free)(struct watch *watch);
};
