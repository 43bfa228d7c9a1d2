// One JavaScript heap of a live browser: that of a process's pages and frames, or of a worker.
#pragma once

#include "collector/session.h"
#include "leak/js/routes.h"

// An object that the inspector holds for us.
struct handle {
    struct target *target;
    char *object; // Runtime.RemoteObjectId; NULL if it could not be had
};

// The caller calls heap_free.
struct heap {
    struct session *session;
    char *isolate;                // NULL until it has answered
    VEC(struct target *) targets; // that share it
    unsigned number;              // among those that are measured, from 1; 0 if it is not
    unsigned first_round;         // in which it was seen
    bool is_blocked;              // it did not answer after the latest round
    bool was_blocked;             // after any
    bool was_present;             // at the latest measurement
    struct finder finder;
    struct routes routes; // in the latest measurement, once they are needed
    bool is_settled;      // more snapshots would change no verdict
    struct findings findings;

    // Collections of numbers, whose sizes a snapshot does not show.
    struct map handle_by_id;
    VEC(struct handle) handles;
    size_t lookup_cost; // in commands
    bool lacks_handles;
};

// A target that reaches the heap; NULL once it is gone.
struct target *heap_target(const struct heap *heap);

bool heap_has_target(const struct heap *heap, const struct target *target);
bool heap_has_realm(const struct heap *heap, const struct realm *realm);

// Sends a command without parameters, or with those in the JSON text `parameters`, to each target.
bool heap_command(const struct heap *heap, const char *method, const char *parameters,
                  struct error *error) MUST_CHECK;

// Calls a function, given as source, on a node of the latest measurement, if a script can reach it.
void heap_call(struct heap *heap, uint32_t node, const char *function);

// Takes a snapshot as the measurement after `round`, and saves it as `path` unless that is NULL.
bool heap_measure(struct heap *heap, unsigned round, const char *path, struct error *error)
    MUST_CHECK;

// Drops all measurements.
void heap_forget(struct heap *heap);

void heap_free(struct heap *heap);
