// The state of the walk that builds the tree of owners, and its one step.
#pragma once

#include "leak/js/dom_tree.h"
#include "leak/js/owners.h"

// The order in which owners are expanded.
enum rank {
    RANK_LINK, // of a young chain, which is followed to its end so that it is not split at random
    RANK_SCRIPT,
    RANK_YOUNG,
    RANK_DOM,
    RANK_BROWSER,
    RANK_BUILTIN, // the scope of one, whose slots have no names
    RANKS,
};

struct queue {
    VEC(uint32_t) owners;
    size_t next;
};

// A store that is yet to be searched.
struct part {
    uint32_t node;
    uint32_t label;
};

struct walk {
    struct owners *owners;
    const struct snapshot *snapshot;
    uint8_t *kinds;
    uint8_t *reached;
    struct dom_tree dom;
    uint32_t last_old_id;
    struct queue queues[RANKS];
    struct map half_reached; // by ephemeron: the owner of the edge that was met first
    VEC(struct part) parts;

    // Of the owner in hand.
    uint32_t owner;
    enum role role;
    uint64_t bytes;
    uint32_t items;
};

// Adds an owner, and queues it to be expanded.
void walk_add_owner(struct walk *walk, uint32_t parent, uint32_t node, uint32_t label,
                    enum role role);

// Measures an owner, and gives it all that it refers to and that has no owner yet.
void walk_expand(struct walk *walk, uint32_t index);
