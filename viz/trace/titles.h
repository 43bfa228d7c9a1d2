// Names events and actions by what they do for the app. A caption is still text from the page.
#pragma once

#include "symbols/place.h"
#include "viz/trace/authors.h"

struct title {
    struct caption doer; // the app's function or file, or a library; "" if `occasion` says it all
    struct caption occasion; // "listener for click on button#open", "after db.connect()"
};

struct title event_title(const struct authors *authors, uint32_t event);

// Both in one line: "openReport: after db.connect()".
struct caption event_name(const struct authors *authors, uint32_t event);

// The same within a sentence: "openReport (after db.connect())".
struct caption event_phrase(const struct authors *authors, uint32_t event);

// For a `promise` event, the edge from the code that waited for it; NULL if there is none.
const struct edge *waiting_edge(const struct graph *graph, uint32_t event);

// What to call an event of a kind whose label is the name of a callback; NULL for other kinds.
const char *callback_noun(const char *kind);

// Equal for events that have the same title.
uint64_t title_key(const struct authors *authors, uint32_t event);

// The action as the app's code took it: "setTimeout", or "db.query()" where a library did the rest.
struct caption action_caption(const struct authors *authors, uint32_t event, uint32_t action);

// Whether it is too short to tell anything.
bool is_minified_name(const char *name);

// The name of a frame's function; "" if it has none, or one that a minifier gave it.
struct caption function_caption(const struct frame *frame);

// The demangled name of a Wasm export or import; "" if it is minified, an allocator's or the
// toolchain's own.
struct caption wasm_caption(const char *name);
