// Finds the tokens of a script that stand for one variable or property, and for no other of that
// name. A minifier uses each short name many times over.
#pragma once

#include "symbols/source/tokens.h"

// Indices of tokens. The caller frees it.
typedef VEC(uint32_t) token_list;

// The declarations of a variable in the scope that has these tokens: a function from its parameters
// on, or a block. With a `first` of NO_INDEX, those at the top level.
token_list bindings_of_variable(const struct tokens *tokens, uint32_t first, uint32_t last,
                                struct bytes name);

// Those of the variable that a module exports under this name.
token_list bindings_of_export(const struct tokens *tokens, struct bytes name);

// The fields and the uses through `this` in a class, given its `class` or its constructor's "(".
token_list bindings_of_field(const struct tokens *tokens, uint32_t constructor, struct bytes name);

// The key in the object literal that is given to one of `holders`.
token_list bindings_of_key(const struct tokens *tokens, const token_list *holders,
                           struct bytes name);
