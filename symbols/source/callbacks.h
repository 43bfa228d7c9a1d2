// Names a function that has no name by what is done with it, and by the function around it.
#pragma once

#include "base/arena.h"
#include "symbols/source/tokens.h"

// The function at a byte offset: "openTab", "useEffect callback in Chart", "click listener". It is
// "" if nothing can be said of it, and NULL outside all functions. In `arena`.
const char *function_label(const struct tokens *tokens, size_t offset, struct arena *arena);

// The same for the function that declares the name there, which may be that of another.
const char *declaring_function_label(const struct tokens *tokens, size_t offset,
                                     struct arena *arena);
