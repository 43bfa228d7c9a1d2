// Filter lists in the syntax of Adblock Plus, and the requests that they block.
//
// A zeroed set is empty. It owns its rules; its owner calls filters_free.
#pragma once

#include "base/error.h"
#include "base/map.h"
#include "base/vec.h"
#include "causal/filter/rule.h"

enum {
    MAX_FILTER_LIST_SIZE = 64 << 20,
    MAX_RULES = 2000000,
    MAX_REGEX_RULES = 4096,
    MAX_MATCHED_URL = 8192, // rules see this much of a longer one
};

struct filter {
    struct rule rule;
    uint32_t next;  // with the same keyword
    uint32_t depth; // how many those are
    void *regex;
};

struct filters {
    struct arena arena;
    VEC(struct filter) all;
    struct map by_keyword;
    size_t regex_count;
    size_t lines[LINE_KINDS];
};

// Adds the rules of a list, and counts the lines that it skips. `text` is UTF-8 with LF line ends.
bool filters_add(struct filters *filters, const char *name, struct bytes text, struct error *error)
    MUST_CHECK;

struct filter_query {
    const char *url;
    enum content content;
    const char *document; // the URL of the one that makes the request
    const char *tab;      // the URL of the top-level document
};

// The rule that blocks the request, or NULL. Valid until more rules are added.
const struct rule *filters_block(const struct filters *filters, struct filter_query query);

void filters_free(struct filters *filters);
