// What each node and name of a snapshot means to a leak finder. All that depends on how V8 and
// Blink name their internals is here; a name that we do not know makes a path less clear, but hides
// no growth.
#pragma once

#include "leak/js/snapshot/snapshot.h"

enum kind {
    KIND_IGNORED, // code, shapes, and whatever else is not the app's to free
    KIND_NOTHING, // null, undefined or a hole
    KIND_SCALAR,
    KIND_STRING,
    KIND_STORE,   // a part of the object that holds it: elements, a hash table, a cell
    KIND_BACKING, // likewise, of a browser's object, or a list of roots
    KIND_OBJECT,
    KIND_SCOPE,
    KIND_MODULE,
    KIND_REALM,
    KIND_NATIVE,
    KIND_DOCUMENT,
    KIND_DOM,            // in no document
    KIND_ATTACHED,       // given by dom_tree_build
    KIND_AGENT_FUNCTION, // or its wrapper of a listener object
    KIND_AGENT_SCOPE,
};

// What an edge's name says.
enum meaning {
    MEANS_NOTHING = 1,
    MEANS_TOOL,      // held by the console or the inspector
    MEANS_EPHEMERON, // a WeakMap's value; both its key and its table have such an edge
    MEANS_COPY,      // a store whose contents the object has edges to as well
    MEANS_BUFFER,    // that of a typed array, which is a part of it
    MEANS_BYTES,     // those of a buffer
    MEANS_GLOBALS,   // of a realm's many slots, one that holds the app's data
};

// It borrows its snapshot. The caller calls kinds_free.
struct kinds {
    const struct snapshot *snapshot;
    uint8_t *of_node;  // enum kind
    uint8_t *meanings; // by string; 0 until first asked for
    uint32_t *hashes;  // likewise
    bool has_agent;
};

struct kinds kinds_find(const struct snapshot *snapshot);
void kinds_free(struct kinds *kinds);

enum meaning meaning_of_name(const char *name);

static inline enum meaning kinds_meaning(struct kinds *kinds, uint32_t label)
{
    if (label_type(label) != REFERENCE_INTERNAL)
        return MEANS_NOTHING;
    uint8_t *known = &kinds->meanings[label_value(label)];
    if (UNLIKELY(*known == 0))
        *known = meaning_of_name(snapshot_string(kinds->snapshot, label_value(label)));
    return *known;
}

// A string's hash, which is the same in every snapshot.
uint32_t kinds_hash(struct kinds *kinds, uint32_t string);

// The same for the part of a node's name that does not change while it lives.
uint32_t kinds_class(struct kinds *kinds, uint32_t node);

// The way from a function of the agent's to the app's callback that it wraps; all 0 if it is no
// wrapper.
struct wrapping {
    uint32_t scope;
    uint32_t cell; // that the engine may put between a scope and a variable's value
    uint32_t callback;
};

struct wrapping kinds_unwrap(const struct kinds *kinds, uint32_t function);

// Whether the browser, if it holds this node, does so for the app.
bool kinds_is_callback(const struct kinds *kinds, uint32_t node);

// Whether a scope is one in which a built-in function keeps its state, as `resolve` does its
// promise.
bool kinds_is_builtin_scope(const struct kinds *kinds, uint32_t function, uint32_t scope);

// Such a list of the browser's, as adoptedStyleSheets is, holds only what the app has put in it.
static inline bool is_observable_array(const char *name)
{
    return string_starts_with(name, "V8ObservableArray");
}

// A hash that is the same for both edges of an ephemeron.
uint64_t ephemeron_hash(const char *name);
