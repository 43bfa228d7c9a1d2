// Instruments a replay to find the app's writes to one byte, so that recording pays nothing for it.
//
// The result counts them in the exported global "wcause:writes", and traps just after the one whose
// number is in "wcause:stop".
#pragma once

#include "base/frame.h"
#include "wasm/rewrite.h"

// It borrows the app and the replay's bytes. Its owner calls watch_free, after failure too.
struct watch {
    const struct wasm_module *app;
    uint64_t address; // in the first memory
    struct wasm_module replay;
    struct rewritten watched;
    uint32_t wrote; // (i64 start, i64 size)
};

// Set `app` and `address` first.
bool watch_instrument(struct watch *watch, struct bytes standalone, struct error *error) MUST_CHECK;

// Turns the index and offset of a frame in the result into those of the app. False for a frame that
// is not the app's.
bool watch_map_frame(const struct watch *watch, struct frame *frame);

void watch_free(struct watch *watch);
