// The watch on all the JavaScript heaps of a run.
#pragma once

#include "leak/run/watch.h"

// `folder` is where to save the snapshots of the planned rounds, or NULL. The watch borrows its
// arguments, and is freed through its kind.
// Without `can_drain`, the app never runs out of timers, and they are not waited for.
struct watch *heaps_watch(struct session *session, const struct schedule *schedule,
                          const char *folder, bool can_drain);
