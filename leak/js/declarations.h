// Where in its script a variable or a property of a path is declared, as far as a snapshot says.
#pragma once

#include "leak/js/owners.h"
#include "leak/js/path_notes.h"

// Adds the mentions of the name by which `holder` holds something, which stands at `offset` in a
// path. `follows` is whether the last mention is of the step to `holder`. They borrow from the
// snapshot.
void declarations_mention(mention_list *mentions, const struct owners *owners, uint32_t holder,
                          uint32_t label, size_t offset, bool follows);

// The function that is a module's body; 0 if there is none.
uint32_t module_function(const struct snapshot *snapshot, uint32_t module);

// By which it can be imported; "" if it is within a document, or none is known.
const char *module_url(const struct snapshot *snapshot, uint32_t module);
