// Checks that a replay does what its recording did.
#pragma once

#include "replay/session/runner.h"

enum verification { VERIFIED, DIVERGED, UNVERIFIED };

// Runs the instance that --instance names, or else each, and prints a line for it. `until` may be
// NULL. Of several instances, `tell` hears why one could not be verified.
enum verification verify_instances(const struct replay_query *query, struct runner *runner,
                                   const char *until, void (*tell)(const struct error *problem),
                                   struct error *error);

// For a run that was not faithful: an error that names the first interaction that differs.
bool fail_diverged(const struct instance *instance, const struct plan *plan,
                   const struct outcome *outcome, struct error *error);
