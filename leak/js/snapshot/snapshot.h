// A V8 heap snapshot in flat arrays. Every index in one that was read without error is in range.
//
// A zeroed snapshot is empty; its owner calls snapshot_free.
#pragma once

#include "base/buffer.h"
#include "base/vec.h"
#include "leak/js/graph.h"

enum node_type {
    NODE_HIDDEN, // also any type that we do not know
    NODE_ARRAY,  // the engine's own arrays, not the language's
    NODE_STRING,
    NODE_JOINED_STRING, // concatenated or sliced
    NODE_OBJECT,
    NODE_CLOSURE,
    NODE_NUMBER,
    NODE_SYMBOL,
    NODE_CODE,
    NODE_SHAPE,
    NODE_NATIVE,
    NODE_SYNTHETIC,
};

// The first two have an index, and the others a name.
enum reference_type {
    REFERENCE_ELEMENT,
    REFERENCE_HIDDEN,
    REFERENCE_VARIABLE,
    REFERENCE_PROPERTY,
    REFERENCE_INTERNAL, // also any type that we do not know
    REFERENCE_SHORTCUT,
    REFERENCE_WEAK,
    REFERENCE_KEY, // not in snapshots: a table's value, named after the string before it
};

enum { REFERENCE_TYPE_BITS = 3 };

// A function that was on the stack when something was allocated.
struct traced_function {
    uint32_t name;
    uint32_t url;
    uint32_t script_id;
    uint32_t line; // of its start, from 1; 0 if not known
    uint32_t column;
};

struct traced_call {
    uint32_t function;
    uint32_t caller; // NO_INDEX at the root, which is no function
};

struct snapshot {
    uint32_t node_count;
    uint8_t *types; // enum node_type
    uint32_t *names;
    uint32_t *ids;
    uint32_t *sizes; // exact below FIRST_LARGE_SIZE: see snapshot_size
    VEC(uint64_t) large_sizes;
    uint32_t *first_edge;

    uint32_t edge_count;
    uint32_t *labels; // a name or an index, above an enum reference_type
    uint32_t *targets;

    struct buffer text;
    VEC(uint32_t) string_starts;

    // Only where allocations were tracked.
    uint32_t *trace_ids; // by node; 0 if it was allocated before
    struct map call_by_trace_id;
    VEC(struct traced_call) calls;
    VEC(struct traced_function) functions;
};

static inline enum reference_type label_type(uint32_t label)
{
    return (enum reference_type)(label & ((1U << REFERENCE_TYPE_BITS) - 1));
}

static inline uint32_t label_of(enum reference_type type, uint32_t value)
{
    return value << REFERENCE_TYPE_BITS | type;
}

// A string's index if label_has_name, or else the edge's own index.
static inline uint32_t label_value(uint32_t label)
{
    return label >> REFERENCE_TYPE_BITS;
}

static inline bool label_has_name(uint32_t label)
{
    return label_type(label) > REFERENCE_HIDDEN;
}

static inline const char *snapshot_string(const struct snapshot *snapshot, uint32_t index)
{
    return (const char *)snapshot->text.data + snapshot->string_starts.items[index];
}

static inline const char *snapshot_name(const struct snapshot *snapshot, uint32_t node)
{
    return snapshot_string(snapshot, snapshot->names[node]);
}

static inline uint64_t snapshot_size(const struct snapshot *snapshot, uint32_t node)
{
    return size_in_bytes(snapshot->sizes[node], snapshot->large_sizes.items);
}

// "" for an edge that has only an index.
static inline const char *snapshot_edge_name(const struct snapshot *snapshot, uint32_t edge)
{
    uint32_t label = snapshot->labels[edge];
    return label_has_name(label) ? snapshot_string(snapshot, label_value(label)) : "";
}

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define FOR_EDGES(edge, snapshot, node)                                                            \
    for (uint32_t edge = (snapshot)->first_edge[node];                                             \
         (edge) < (snapshot)->first_edge[(node) + 1]; (edge)++)

// Where the edge of this type and name leads; 0 if there is none.
uint32_t snapshot_follow(const struct snapshot *snapshot, uint32_t node, enum reference_type type,
                         const char *name);

// The script that a function is from; 0 for a built-in.
uint32_t snapshot_script_of(const struct snapshot *snapshot, uint32_t function);

// It borrows from the snapshot.
struct heap_graph snapshot_graph(const struct snapshot *snapshot);

void snapshot_free(struct snapshot *snapshot);
