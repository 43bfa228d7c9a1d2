// What `why` and `events` ask of the recorded instances.
//
// Read the graph with recordings_visitor(&query.recordings), then set `graph` and `options`. The
// caller calls replay_query_free, which also frees every answer's text and stack.
#pragma once

#include "causal/graph.h"
#include "cli/browser_options.h"
#include "replay/build/recording.h"

struct query_options {
    long instance; // -1 leaves it to choose_instance
    const char *address;
    const char *at;
};

// Both are tables for `struct query_options`: --instance; and --address with --at.
extern const struct option INSTANCE_OPTIONS[];
extern const struct option ADDRESS_OPTIONS[];

struct replay_query {
    struct recordings recordings;
    const struct graph *graph;
    const struct query_options *options;
    struct arena arena;
};

// A host interaction, or a write to memory.
struct answer {
    uint64_t number;   // the N of replay:N; 0 for a byte that no interaction wrote
    uint32_t event;    // in the graph; NO_INDEX if it is not known
    const char *kind;  // call, import, write, grow, table or global; for a byte: wasm, host or none
    const char *text;  // one line, which holds names from the page
    const char *doubt; // why the event may not be the true one, or NULL
    struct stack stack; // of a write by Wasm, without symbols; otherwise empty
};

static inline bool names_interaction(const char *event)
{
    return string_starts_with(event, "replay:");
}

// `text` is "replay:N".
bool query_interaction(struct replay_query *query, const char *text, struct answer *answer,
                       struct error *error) MUST_CHECK;

// Who last wrote the byte at options->address, up to options->at. It runs a replay in the browser.
bool query_last_write(struct replay_query *query, const struct browser_options *browser,
                      struct answer *answer, struct error *error) MUST_CHECK;

// Shows each interaction in turn. An answer's text lasts for the call.
typedef void answer_visitor(void *data, const struct answer *answer);
bool query_interactions(struct replay_query *query, answer_visitor *visit, void *data,
                        struct error *error) MUST_CHECK;

void replay_query_free(struct replay_query *query);
