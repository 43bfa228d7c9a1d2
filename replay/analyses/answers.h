// What `why` and `events` ask of the recorded instances.
//
// The query owns every answer's text and stack.
#pragma once

#include "collector/session.h"
#include "replay/session/instance.h"

// A host interaction, or a write to memory.
struct answer {
    uint64_t number;   // the N of replay:N; 0 for a byte that no interaction wrote
    uint32_t event;    // in the graph; NO_INDEX if it is not known
    const char *kind;  // call, import, write, grow, table or global; for a byte: wasm, host or none
    const char *text;  // one line, which holds names from the page
    const char *doubt; // why the event may not be the true one, or NULL
    struct stack stack; // of a write by Wasm, without symbols; otherwise empty
};

// `text` is "replay:N".
bool query_interaction(struct replay_query *query, const char *text, struct answer *answer,
                       struct error *error) MUST_CHECK;

// Who last wrote the byte at options->address, up to options->at. It runs a replay in the browser.
bool query_last_write(struct replay_query *query, const struct session_settings *browser,
                      struct answer *answer, struct error *error) MUST_CHECK;

// Shows each interaction in turn. An answer's text lasts for the call.
typedef void answer_visitor(void *data, const struct answer *answer);
bool query_interactions(struct replay_query *query, answer_visitor *visit, void *data,
                        struct error *error) MUST_CHECK;

// The answer for the interaction that begins at an entry.
struct answer instance_answer(const struct instance *instance, size_t entry, uint64_t number,
                              const char *text);
