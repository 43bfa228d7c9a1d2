// All the JavaScript heaps of a run.
#pragma once

#include "leak/report.h"
#include "leak/run/heap.h"

// Zero all but `session` and `folder`. The caller calls heaps_free.
struct heaps {
    struct session *session;
    const char *folder; // in which to save snapshots, or NULL
    VEC(struct heap *) all;
    size_t targets_seen;
    const struct realm *page; // after the latest round
};

// After each round: collects garbage in every heap that answers, with time for finalizers.
bool heaps_collect(struct heaps *heaps, unsigned round, struct error *error) MUST_CHECK;

// Takes a snapshot of each heap that has lasted.
bool heaps_measure_all(struct heaps *heaps, unsigned round, struct error *error) MUST_CHECK;

// The same for those in which the last heaps_judge saw growth.
bool heaps_measure_suspects(struct heaps *heaps, unsigned round, struct error *error) MUST_CHECK;

// The worst trend of any heap.
enum trend heaps_judge(struct heaps *heaps);

// What the app's objects take, at the latest measurements.
uint64_t heaps_bytes(const struct heaps *heaps);

// The seconds that each further round adds to the snapshots of all heaps.
double heaps_slowdown(const struct heaps *heaps);

// Adds leaks, heaps and warnings, and fills each heap's findings.
void heaps_report(struct heaps *heaps, struct leak_report *report);

void heaps_free(struct heaps *heaps);
