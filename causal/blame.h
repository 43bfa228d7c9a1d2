// Totals what a trace cost, by root cause and by script.
//
// Scripts are told apart by the URLs in stacks, so blame a graph before its frames get symbols.
#pragma once

#include "causal/graph.h"

struct cost {
    uint64_t events;
    uint64_t time_us;
    uint64_t wasm_calls;
    uint64_t requests;
    uint64_t bytes;
};

void cost_add_event(struct cost *cost, const struct graph *graph, uint32_t event);
void cost_add_request(struct cost *cost, const struct request *request);

// All that followed from the root causes of one kind and label. The events whose cause is unknown
// count as roots of their own.
struct root_share {
    struct cost cost;
    uint32_t first; // of those roots; NO_INDEX for the requests whose cause is unknown
    uint32_t count;

    // The events that look alike and took the most time together, and the longest of them.
    struct cost hottest;
    uint32_t longest;
};

// A script answers for its own first run, for the callbacks that it registered or asked for, and
// for the requests that it made. A document answers for the requests that its text names.
struct script_share {
    struct cost cost;
    uint32_t url; // "" where it is not known
};

// Both lists have the most time first. The owner calls blame_free.
struct blame {
    struct cost total;
    VEC(struct root_share) roots;
    VEC(struct script_share) scripts;
};

struct blame blame_graph(struct graph *graph);
void blame_free(struct blame *blame);

// The edge whose stack best tells whose code an event runs: the registration of its callback, or
// else its cause, or else any that has a stack. NULL if there is none.
const struct edge *blame_edge(const struct graph *graph, uint32_t event);

// The URL of the script, document or worker whose first run the event is; NULL for other events.
const char *event_source(const struct graph *graph, uint32_t event);
