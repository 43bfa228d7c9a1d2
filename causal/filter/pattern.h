// The URL patterns of Adblock Plus rules, and the keywords by which they are found.
#pragma once

#include "base/bytes.h"

// `pattern` may begin with | or ||, end with |, and hold * and ^.
bool pattern_matches(const char *pattern, const char *url);

// Steps `word` to the next run of letters, digits and % in `text`. Begin with a zeroed `word`.
bool next_word(const char *text, struct bytes *word);

// Whether a word of `pattern` is sure to be a whole word of each URL that it matches.
bool is_keyword(const char *pattern, struct bytes word);
