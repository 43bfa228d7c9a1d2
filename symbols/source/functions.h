// Finds the function that a place in JavaScript or TypeScript lies in. Source maps do not say.
#pragma once

#include "symbols/source/tokens.h"

// The name of the innermost function around a byte offset, within the tokens' text: its own, or
// that of the variable or property that it is given to. Empty if it has none, or outside functions.
struct bytes enclosing_function(const struct tokens *tokens, size_t offset);

// Indices of tokens.
struct function_head {
    bool is_found;
    uint32_t first; // of a function without a name of its own; otherwise that name
    uint32_t name;  // as above; no word if it has none
};

// The innermost function whose body holds a token. The second takes its head and parameters as a
// part of it too.
struct function_head function_around(const struct tokens *tokens, uint32_t at);
struct function_head function_at_or_around(const struct tokens *tokens, uint32_t at);

// The variable or property that is given the expression after token `at`, or NO_INDEX.
uint32_t given_name(const struct tokens *tokens, uint32_t at);

// The token before a "(", and before any type parameters.
uint32_t before_parentheses(const struct tokens *tokens, uint32_t opener);
