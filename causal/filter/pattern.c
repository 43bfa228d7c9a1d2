// Matches wildcards, separators and anchors.
#include "causal/filter/pattern.h"

#include "base/url.h"

#include <ctype.h>

static bool is_word_character(char character)
{
    return isalnum((unsigned char)character) || character == '%';
}

static bool is_separator(char character)
{
    return (unsigned char)character < 0x80 && !is_word_character(character) &&
           !strchr("_-.", character);
}

// Only the last * need ever take more, so the time is at worst the product of the two lengths.
static bool matches_from(const char *pattern, const char *url, bool is_anchored)
{
    const char *after_star = is_anchored ? NULL : pattern;
    const char *star_end = url;
    for (;;) {
        bool must_end = pattern[0] == '|' && !pattern[1];
        if (!*pattern || (must_end && !*url))
            return true;
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = url;
        } else if (*pattern == '^' && !*url) {
            pattern++;
        } else if (!must_end && (*pattern == '^' ? is_separator(*url) : *pattern == *url)) {
            pattern++;
            url++;
        } else if (after_star && *star_end) {
            pattern = after_star;
            url = ++star_end;
        } else {
            return false;
        }
    }
}

bool pattern_matches(const char *pattern, const char *url)
{
    if (!string_starts_with(pattern, "||"))
        return matches_from(pattern + (*pattern == '|'), url, *pattern == '|');
    enum { LONGEST_HOST = 255 };
    struct bytes host = url_host(url);
    const char *labels = (const char *)host.data;
    for (size_t i = 0; i < host.size && i < LONGEST_HOST; i++) {
        if ((i == 0 || labels[i - 1] == '.') && matches_from(pattern + 2, labels + i, true))
            return true;
    }
    return false;
}

bool next_word(const char *text, struct bytes *word)
{
    const char *start = word->data ? (const char *)word->data + word->size : text;
    while (*start && !is_word_character(*start))
        start++;
    *word = (struct bytes){(const uint8_t *)start, 0};
    while (is_word_character(start[word->size]))
        word->size++;
    return word->size > 0;
}

bool is_keyword(const char *pattern, struct bytes word)
{
    const char *start = (const char *)word.data;
    return start > pattern && start[-1] != '*' && start[word.size] && start[word.size] != '*';
}
