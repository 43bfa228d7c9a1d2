// A round trip as it is recorded, and the loop script that repeats it.
//
// A zeroed draft is empty; its owner calls draft_free.
#pragma once

#include "base/buffer.h"
#include "base/json_tree.h"
#include "base/names.h"

// What was true of the page at one moment: indices into draft.facts, the most telling first.
struct page_state {
    uint32_t *facts;
    size_t count;
};

// All of its texts are JavaScript from the recorder.
struct draft_step {
    const char *name;    // a string literal
    const char *ready;   // true once the input can be given; or ""
    const char *code;    // a statement; or ""
    struct buffer typed; // what goes between the quotes of wcause.type, after that
    struct page_state before;
};

struct draft {
    struct arena arena;
    struct names facts; // expressions
    VEC(struct draft_step) steps;
    size_t setup_count;         // the steps before the loop
    VEC(uint32_t) latest_facts; // of the page now
    struct names warnings;
    bool reloaded; // within the loop
    bool done;
};

// Takes in one message from cli/output/page/recorder.ts.
void draft_add(struct draft *draft, const cJSON *message);

// For a draft whose loop has a step. Adds to its warnings.
void draft_write(struct draft *draft, const char *url, struct buffer *script);

void draft_free(struct draft *draft);
