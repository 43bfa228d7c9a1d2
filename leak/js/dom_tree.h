// The documents of a snapshot as trees. A snapshot does not say which of a DOM node's edges leads
// to its parent, and a walk along the sibling edges would blame a container's growth on its
// children.
#pragma once

#include "leak/js/kinds.h"

// The caller calls dom_tree_free.
struct dom_tree {
    struct map first_child;   // by node; an index into `children`
    VEC(uint32_t) children;   // nodes; those of one parent end with NO_INDEX
    struct map frame_windows; // the set of the nodes that are windows of frame elements
};

// Gives the nodes of the trees KIND_ATTACHED.
struct dom_tree dom_tree_build(struct kinds *kinds);

// Ends with NO_INDEX.
const uint32_t *dom_tree_children(const struct dom_tree *tree, uint32_t node);

// The document of a DOM node, or 0.
uint32_t dom_document(const struct kinds *kinds, uint32_t node);

// Whether a realm is that of a frame in one of the documents.
bool dom_tree_frames(const struct dom_tree *tree, const struct snapshot *snapshot, uint32_t realm);

void dom_tree_free(struct dom_tree *tree);
