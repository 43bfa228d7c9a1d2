// The answer to "why did this happen?", for a person and as JSON.
#pragma once

#include <stdio.h>

#include "causal/select.h"

// A host interaction or a write to memory, when that is what was asked about.
struct why_subject {
    const char *member; // its name in JSON; NULL if there is none
    uint64_t number;
    const char *kind;
    const char *text;
    const char *doubt; // may be NULL
    struct stack stack;
};

struct why {
    const struct graph *graph;
    struct selection selection; // its event may be NO_INDEX if there is a subject
    struct why_subject subject;
    bool unfolded; // show every turn of a loop, and every frame
};

void write_why_text(FILE *stream, const struct why *why);
void write_why_json(FILE *stream, const struct why *why);
