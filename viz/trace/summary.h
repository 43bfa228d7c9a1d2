// A few words on many events. A caption is still text from the page.
#pragma once

#include "symbols/place.h"
#include "viz/trace/authors.h"
#include "viz/trace/tally.h"

// The libraries that ran them, the busiest first: "monaco-editor and 2 more". "" if none did.
struct caption libraries_caption(const struct authors *authors, const uint32_t *events,
                                 size_t count);

// "2 messages", or "90 events, with 40 messages, 12 timers". Promises and microtasks only carry the
// work on, and are not named.
struct caption doings_caption(const struct authors *authors, const uint32_t *events, size_t count);

// As tally_names, with C++ functions last: a module offers plain names, and calls those by its
// table.
name_tally tally_for_display(const struct graph *graph, const uint32_t *events, size_t count,
                             enum note_kind kind);

// "app.wasm ×120", for calls whose names say nothing. "" if there are none.
struct caption module_calls_caption(const struct graph *graph, const uint32_t *events,
                                    size_t count);

// " ×120", or "" for one.
struct caption times_caption(uint64_t count);

// "#3", "#3, #9" or "#3 … #9".
struct caption ids_caption(uint32_t first, uint32_t last, size_t count);
