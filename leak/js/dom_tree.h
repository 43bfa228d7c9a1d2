// The documents of a snapshot as trees. A snapshot does not say which of a DOM node's edges leads
// to its parent, and a walk along the sibling edges would blame a container's growth on its children.
#pragma once

#include "leak/js/kinds.h"

// The caller calls dom_tree_free.
struct dom_tree {
    struct map first_child; // by node; an index into `children`
    VEC(uint32_t) children; // nodes; those of one parent end with NO_INDEX
};

// Gives the nodes of the trees KIND_ATTACHED.
struct dom_tree dom_tree_build(struct kinds *kinds);

// Ends with NO_INDEX.
const uint32_t *dom_tree_children(const struct dom_tree *tree, uint32_t node);

// The document of a DOM node, or 0.
uint32_t dom_document(const struct kinds *kinds, uint32_t node);

void dom_tree_free(struct dom_tree *tree);
