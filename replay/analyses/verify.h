// wcause replay --verify
#pragma once

#include "replay/session/runner.h"

// Runs the instance that --instance names, or else each, and prints a line for it. `until` may be
// NULL.
enum status verify_instances(const struct replay_query *query, struct runner *runner,
                             const char *until, struct error *error);

// For a run that was not faithful: an error that names the first interaction that differs.
bool fail_diverged(const struct instance *instance, const struct plan *plan,
                   const struct outcome *outcome, struct error *error);
