// The recording pass: makes a module log what its host does to it, and nothing that a replay can
// work out for itself. agent/replay/recording.ts has the other half of its hooks and exports.
#pragma once

#include "wasm/rewrite.h"

// `options` is empty, or one byte of these flags.
enum { RECORD_AMONG_THREADS = 1 }; // a shared memory may reach another thread

bool record_pass(struct rewrite *rewrite, struct bytes options, struct error *error) MUST_CHECK;
