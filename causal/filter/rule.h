// One line of an Adblock Plus filter list.
#pragma once

#include "base/arena.h"

// Bits: what a request loads, and two things that an exception can say of a whole document.
enum content {
    CONTENT_OTHER = 1 << 0,
    CONTENT_SCRIPT = 1 << 1,
    CONTENT_IMAGE = 1 << 2,
    CONTENT_STYLESHEET = 1 << 3,
    CONTENT_SUBDOCUMENT = 1 << 4,
    CONTENT_XHR = 1 << 5,
    CONTENT_WEBSOCKET = 1 << 6,
    CONTENT_PING = 1 << 7,
    CONTENT_FONT = 1 << 8,
    CONTENT_MEDIA = 1 << 9,
    CONTENT_ANY_RESOURCE = (1 << 10) - 1,
    CONTENT_DOCUMENT = 1 << 10,
    CONTENT_GENERIC_BLOCK = 1 << 11,
};

enum party { PARTY_ANY, PARTY_FIRST, PARTY_THIRD };

struct rule {
    const char *text; // as it was written
    const char *list;
    uint32_t line;
    const char *pattern; // in lower case, unless it is a regular expression or must match in case
    const char *domains; // "a.com|~b.a.com", in lower case; "" for all
    unsigned contents;
    enum party party;
    bool is_regex;
    bool is_exception;
    bool is_important; // no exception overrides it
    bool matches_case;
};

enum line_kind {
    LINE_RULE,
    LINE_COMMENT,     // or blank
    LINE_COSMETIC,    // it hides elements, and blocks nothing
    LINE_UNSUPPORTED, // it has an option that does something other than block a request
    LINE_INVALID,
    LINE_KINDS,
};

enum { MAX_PATTERN_SIZE = 4096 };

// `line` is trimmed. For LINE_RULE it fills `rule`, but for `list` and `line`, from `arena`.
enum line_kind rule_parse(struct bytes line, struct arena *arena, struct rule *rule);

// Whether the rule holds in a document from `host`.
bool rule_applies_on(const struct rule *rule, struct bytes host);

// Whether it names no domain on which it holds.
bool rule_is_generic(const struct rule *rule);

void lower_case(char *text);
