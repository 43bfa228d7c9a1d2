// A round trip as it is recorded, and the loop script that repeats it.
//
// A zeroed trip is empty; its owner calls trip_free.
#pragma once

#include "base/buffer.h"
#include "base/json_tree.h"
#include "base/names.h"

// What was true of the page at one moment: indices into trip.facts, the most telling first.
struct page_state {
    uint32_t *facts;
    size_t count;
};

// All of its texts are JavaScript from the recorder.
struct trip_step {
    const char *name;    // a string literal
    const char *ready;   // true once the input can be given; or ""
    const char *code;    // a statement; or ""
    struct buffer typed; // what goes between the quotes of wcause.type, after that
    struct page_state before;
};

struct trip {
    struct arena arena;
    struct names facts; // expressions
    VEC(struct trip_step) steps;
    size_t setup_count;         // the steps before the loop
    VEC(uint32_t) latest_facts; // of the page now
    struct names warnings;
    bool reloaded; // within the loop
    bool done;
};

// Takes in one message from collector/recorder/page/recorder.ts.
void trip_add(struct trip *trip, const cJSON *message);

// For a trip whose loop has a step. Adds to its warnings.
void trip_write(struct trip *trip, const char *url, struct buffer *script);

void trip_free(struct trip *trip);
