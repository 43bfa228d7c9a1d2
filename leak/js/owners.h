// A heap as the programmer sees it: a tree in which each object has one owner, by the most direct
// path. The engine's stores count as parts of their objects. Code, shapes, and what only weak
// references, the console or the agent hold, are left out.
#pragma once

#include "leak/js/kinds.h"

enum role {
    ROLE_TOP, // the first owner, which stands for all the garbage collector's roots
    ROLE_OBJECT,
    ROLE_STRING,
    ROLE_SCOPE,
    ROLE_MODULE,
    ROLE_REALM,
    ROLE_HOST,     // an object of the browser's that a script holds
    ROLE_DOM,      // a document, or a node in one
    ROLE_DETACHED, // a node in none
    ROLE_BROWSER,  // an object that only the browser holds
};

enum owner_flag {
    OWNER_NAMED = 1,      // its owner holds it by a name, which does not shift as an index may
    OWNER_OPAQUE = 2,     // it may hold small numbers, which a snapshot does not show
    OWNER_COUNTED = 4,    // `items` came from the live object
    OWNER_OLD = 8,        // the same object was in the snapshot before
    OWNER_PREPENDED = 16, // it took the place of one that lives on
};

// What outlasts the snapshot, to be compared with the next. Each comes after its parent.
struct owner {
    // All that it owns, directly or not. The browser's own objects count only on the way to a
    // callback, since their tables and buffers grow in any page.
    uint64_t bytes;
    // Properties, elements, entries or DOM children; for ROLE_BROWSER, the callbacks below it.
    uint32_t items;
    uint32_t id;
    uint32_t parent;
    uint32_t key;     // hashes its class, and how its parent holds it
    uint32_t history; // for growth.h
    uint16_t class_hash;
    uint8_t role;
    uint8_t flags;
};

// Where an owner is in its snapshot.
struct owner_place {
    uint32_t node;
    uint32_t label; // by which its parent holds it; REFERENCE_WEAK for a WeakMap's value
};

// It borrows its snapshot. The caller calls owners_free.
struct owners {
    const struct snapshot *snapshot;
    struct kinds kinds;
    uint8_t *reached; // by node: whether it is a part of any owner
    VEC(struct owner) all;
    VEC(struct owner_place) places;
};

// Paths through objects with ids up to `last_old_id` are preferred, since what the latest round
// left in a variable often leads to a leak too, and is not what holds it. 0 prefers none.
void owners_build(struct owners *owners, const struct snapshot *snapshot, uint32_t last_old_id);

struct cut_edge {
    uint32_t edge;
    uint32_t target;
};

typedef VEC(struct cut_edge) cut_edges;

// Cuts the edges of the tree's snapshot that keep nothing of the app's alive. Gives those from
// WeakMaps to their values, which a script can follow all the same; the caller frees the vector.
cut_edges owners_cut_edges(struct owners *owners, uint32_t *targets);

// Frees all but `all`, after which the snapshot may go.
void owners_leave_snapshot(struct owners *owners);
void owners_free(struct owners *owners);

static inline const char *owner_name(const struct owners *owners, uint32_t owner)
{
    return snapshot_name(owners->snapshot, owners->places.items[owner].node);
}
