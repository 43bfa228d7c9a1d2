// The recording pass: makes a module log what its host does to it, and nothing that a replay can
// work out for itself. agent/replay/recording.ts has the other half of its hooks and exports.
#pragma once

#include "wasm/rewrite.h"

// `options` is "threads" where a shared memory may reach another thread, and else "".
bool record_pass(struct rewrite *rewrite, const char *options, struct error *error) MUST_CHECK;
