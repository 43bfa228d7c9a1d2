// The browsers on this machine, in the order in which to try them.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/vec.h"

// The paths are in the arena; the caller frees the list.
typedef VEC(const char *) candidate_list;

// Gives only the browser `named`, or that of $WCAUSE_BROWSER, if there is one. Fails if it finds
// none.
bool candidates_find(const char *named, bool headless, struct arena *arena, candidate_list *found,
                     struct error *error) MUST_CHECK;
