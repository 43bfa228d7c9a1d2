// Finds the function that a place in JavaScript or TypeScript lies in. Source maps do not say.
#pragma once

#include "symbols/source/tokens.h"

// The name of the innermost function around a byte offset, within the tokens' text: its own, or
// that of the variable or property that it is given to. Empty if it has none, or outside functions.
struct bytes enclosing_function(const struct tokens *tokens, size_t offset);
