// Says where an object is as a programmer would: "cache.items in the closure of openTab".
//
// A path has no index or address in it, so it is the same in every run.
#pragma once

#include "leak/js/owners.h"
#include "leak/js/path_notes.h"

// Each of these appends to `text`. The first two list the path's names in `mentions`, unless that
// is NULL; the scope's comes last and has no `name`, which is the rest of the text.
void path_to(struct buffer *text, const struct owners *owners, uint32_t owner,
             mention_list *mentions);

// The path to what `owner` holds by an edge with this label.
void path_through(struct buffer *text, const struct owners *owners, uint32_t owner, uint32_t label,
                  mention_list *mentions);

// What an owner is: "Map", "function onResize", "the closure of openTab", "div#list".
void path_object(struct buffer *text, const struct owners *owners, uint32_t owner);

// One step: ".items", "[*]", or a variable's name.
void path_step(struct buffer *text, const struct snapshot *snapshot, uint32_t label);

bool owner_is_global(const struct owners *owners, uint32_t owner);
