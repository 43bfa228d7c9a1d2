// The text of a document, as far as the scripts in it show what that was.
#pragma once

#include "collector/scripts/shelf.h"

// Whether each of the entry's scripts is at its position in `html`.
bool document_holds_scripts(struct bytes html, const struct shelved *entry);

// Appends a document that is blank but for the entry's scripts, each at its position.
void document_of_scripts(struct buffer *html, const struct shelved *entry);

// Whether a line, from 1, lies after all of the entry's scripts.
bool is_after_scripts(const struct shelved *entry, uint64_t line);
