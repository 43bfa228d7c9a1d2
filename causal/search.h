// Finds events by their text and their kind.
#pragma once

#include "causal/graph.h"

// Says for each event whether it matches; the caller frees the result. Either may be NULL.
//
// `text` is looked for in the event's kind, label, notes and requests. `kind` may also be mark,
// error, wasm or request, for the events that have one.
bool *search_events(const struct graph *graph, const char *text, const char *kind) NEVER_NULL;

// Whatever the case of ASCII letters.
bool text_contains(const char *text, const char *part);
