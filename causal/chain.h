// The way from a root cause to an event.
#pragma once

#include "causal/graph.h"

// Twice is not yet a loop.
enum { LEAST_TURNS = 3 };

struct step {
    uint32_t event;
    const struct edge *edge; // that leads to it; NULL for the first step

    // A step may stand for a loop, of which `event` is the last turn and `edge` leads to that.
    uint32_t turns;       // 1 if it does not
    uint32_t first_event; // the first turn
    uint32_t skipped;     // the events from `first_event` up to `event`
};

// Root first. A zeroed chain is empty. It borrows from its graph; its owner calls chain_free.
struct chain {
    VEC(struct step) steps;
};

// Every step. It begins with a root cause, or else with an event whose cause is unknown.
struct chain chain_of(const struct graph *graph, uint32_t event);

// As chain_of, but each loop is one step, so that it is short enough to read.
struct chain chain_folded(const struct graph *graph, uint32_t event);

// As chain_folded, but without the events between the first and the last for which `library_of` is
// not 0. A loop ends at a step that does not recur, so calls that go through one dispatcher stay
// apart.
struct chain chain_of_app(const struct graph *graph, uint32_t event, const uint32_t *library_of);

void chain_free(struct chain *chain);

// Equal for texts that differ at most in their digits, such as "row 9" and "row 10".
uint64_t text_signature(const char *text);

// Equal for events with such labels that the same code caused in the same way. `cause` may be NULL.
uint64_t event_signature(const struct graph *graph, uint32_t event, const struct edge *cause);

// The same, but it also tells apart what goes on after different waits, as turns of a loop do not.
uint64_t turn_signature(const struct graph *graph, uint32_t event, const struct edge *cause);

// Whether `first` caused `second` and differs from it only in its stack, as the first turn of a
// loop does, which is asked for from another line than the rest.
bool is_first_turn(const struct graph *graph, uint32_t first, uint32_t second);
