// The names in a path through the JavaScript heap, and what they were before a minifier ran.
#pragma once

#include "base/arena.h"

// Traces store these numbers.
enum mention_kind {
    MENTION_VARIABLE, // of the function or block from `start` to `end`
    MENTION_TOP_VARIABLE,
    MENTION_EXPORT,
    MENTION_FIELD, // of the class at `start`; each class of an object has a mention of its own
    MENTION_KEY,   // of an object that the mention before leads to directly
    MENTION_SCOPE, // the words for the scope of the path's variable
    MENTION_KIND_COUNT,
};

struct mention {
    enum mention_kind kind;
    uint32_t offset; // in the path
    const char *name;

    const char *url; // of the script; "" for a key or a scope
    uint32_t line;   // of the script's start in a document, from 0
    uint32_t column;
    uint32_t start; // in the script, in UTF-16 units
    uint32_t end;

    const char *original; // NULL until it is proven
};

struct scripts;

// The mentions are those of one path, in order. What it gives them is in `arena`.
void mentions_resolve(struct scripts *scripts, struct mention *mentions, size_t count,
                      struct arena *arena);
