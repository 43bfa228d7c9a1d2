// The rules of an ignore file, which docs/ci.md describes.
//
// A zeroed list is empty; its owner calls ignore_list_free.
#pragma once

#include "base/error.h"
#include "base/map.h"
#include "leak/report.h"

enum ignore_kind { IGNORE_ID, IGNORE_PATH, IGNORE_FUNCTION, IGNORE_FILE };

struct ignore_rule {
    enum ignore_kind kind;
    const char *pattern;
    unsigned line;
    bool used;
    uint32_t same_id; // an earlier rule that names the same leak, or NO_INDEX
};

struct ignore_list {
    struct arena arena;
    VEC(struct ignore_rule) rules;
    struct map rule_by_id;      // the last that names it
    VEC(uint32_t) with_pattern; // the other rules
};

// `text` is UTF-8 with LF line ends. A message names the line.
bool ignore_list_parse(struct ignore_list *list, const char *text, struct error *error) MUST_CHECK;

// Marks each rule that matches as used.
bool ignore_list_matches(struct ignore_list *list, const struct leak *leak);

void ignore_list_free(struct ignore_list *list);
