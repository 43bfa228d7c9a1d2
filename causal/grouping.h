// Decides which events share a box in a drawing.
//
// Each event hangs under its cause, which makes a tree of each root cause, and of each event whose
// cause is unknown. Trees that begin alike are laid over each other. Within a tree, a group is
// events that are alike and have their causes in one other group, or a loop, or all that libraries
// did between pieces of the app's own code. So the groups form trees too, and the first event of a
// tree shares a group only with others that begin a tree.
#pragma once

#include "causal/graph.h"

// What an event is to the app. The numbers mean nothing but that they are equal or not.
struct role {
    uint32_t library; // whose code it ran; 0 for the app's own
    uint32_t code;    // what it ran
    uint32_t site;    // the lines of the app's that caused it
};

struct fold_settings {
    const bool *shown; // by event; NULL for all
    uint32_t focus;    // an event to keep as a node of its own, or NO_INDEX
    bool keep_all;     // make each event a node
};

// The edge by which an event hangs in its tree: its cause, or failing that another trigger or join
// from an event that is shown. NULL if it begins a tree.
const struct edge *tree_edge(const struct graph *graph, const bool *shown, uint32_t event);

// The group of each event, numbered in order of their first events; NO_INDEX for one that is not
// shown, and for a step of a loop script that led to nothing. The caller frees the result.
uint32_t *group_events(const struct graph *graph, const struct role *roles,
                       struct fold_settings settings) NEVER_NULL;
