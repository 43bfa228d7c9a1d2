// A round trip as it is recorded, and the loop script that repeats it.
//
// Zeroed, it is empty; its owner calls recorded_steps_free.
#pragma once

#include "base/buffer.h"
#include "base/json_tree.h"
#include "base/names.h"

// What was true of the page at one moment: indices into recorded.facts, the most telling first.
struct page_state {
    uint32_t *facts;
    size_t count;
};

#define PATHS_MARK '\x01'

// All of its texts are JavaScript from the recorder.
struct recorded_step {
    const char *name;    // a string literal
    const char *ready;   // true once the input can be given; or ""
    const char *code;    // a statement; or "". PATHS_MARK in it stands for `paths`.
    struct buffer paths; // string literals, with commas between them
    struct buffer typed; // what goes between the quotes of wcause.type, after that
    struct page_state before;
};

struct recorded_steps {
    struct arena arena;
    struct names facts; // expressions
    VEC(struct recorded_step) steps;
    size_t setup_count;         // the steps before the loop
    VEC(uint32_t) latest_facts; // of the page now
    int width;                  // of the viewport, at the first step
    int height;
    struct names warnings;
    bool reloaded; // within the loop
    bool done;
};

// Takes in one message from collector/recorder/page/recorder.ts.
void recorded_steps_add(struct recorded_steps *recorded, const cJSON *message);

// Adds a file to those that a step uploads.
void recorded_step_add_path(struct recorded_step *step, const char *path);

// The loop must have a step. Adds to its warnings.
void recorded_steps_write(struct recorded_steps *recorded, const char *url, struct buffer *script);

void recorded_steps_free(struct recorded_steps *recorded);
