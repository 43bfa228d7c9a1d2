// Walks outward from a token until it meets the head of a function.
//
// Indices only count down here. One that passes the first token wraps round, and has kind 0.
#include "symbols/source/functions.h"

// How many tokens a type annotation, or the head of a class, may have.
enum { MAX_HEAD = 48 };

static bool kind_in(const struct tokens *tokens, uint32_t index, const char *kinds)
{
    return token_kind(tokens, index) && strchr(kinds, token_kind(tokens, index));
}

// The token before this one, or before the brackets that it closes.
static uint32_t before(const struct tokens *tokens, uint32_t index)
{
    return (kind_in(tokens, index, ")]}") ? tokens->list.items[index].opener : index) - 1;
}

// If a type annotation ends at `last`, its colon; otherwise NO_INDEX.
static uint32_t annotation_colon(const struct tokens *tokens, uint32_t last)
{
    int angles = 0;
    uint32_t at = last;
    for (int seen = 0; seen < MAX_HEAD; seen++, at = before(tokens, at)) {
        if (token_kind(tokens, at) == ':')
            return at == last || angles ? NO_INDEX : at;
        angles += (token_kind(tokens, at) == '>') - (token_kind(tokens, at) == '<');
        if (!kind_in(tokens, at, angles > 0 ? "wla.<>|&)]}," : "wl.<|&]}") ||
            token_is(tokens, at, "else try do finally class return const let var "))
            break;
    }
    return NO_INDEX;
}

// If parameters, with or without a return type, end at `last`, their ")"; otherwise NO_INDEX.
static uint32_t parameters_end(const struct tokens *tokens, uint32_t last)
{
    if (token_kind(tokens, last) != ')')
        last = annotation_colon(tokens, last) - 1;
    return token_kind(tokens, last) == ')' ? last : NO_INDEX;
}

// The token before the parameters that end at `end`, and before any type parameters.
static uint32_t before_parameters(const struct tokens *tokens, uint32_t end)
{
    uint32_t first = before(tokens, end);
    uint32_t at = first;
    for (int angles = 0, seen = 0; seen < MAX_HEAD; seen++, at = before(tokens, at)) {
        angles += (token_kind(tokens, at) == '>') - (token_kind(tokens, at) == '<');
        if (angles <= 0)
            return seen ? at - 1 : first;
    }
    return first;
}

// The name that a function expression takes from what stands before it, which ends at `at`.
static uint32_t given_name(const struct tokens *tokens, uint32_t at)
{
    at -= token_is(tokens, at, "async ");
    if (token_kind(tokens, at) == ':')
        return kind_in(tokens, at - 2, "{,") ? at - 1 : NO_INDEX;
    if (token_kind(tokens, at) != '=')
        return NO_INDEX;
    uint32_t colon = annotation_colon(tokens, at - 1);
    bool typed = colon != NO_INDEX && !token_is(tokens, colon - 2, "case ");
    return typed ? colon - 1 : at - 1;
}

static uint32_t arrow_name(const struct tokens *tokens, uint32_t arrow)
{
    uint32_t end = parameters_end(tokens, arrow - 1);
    return given_name(tokens, end == NO_INDEX ? arrow - 2 : before_parameters(tokens, end));
}

// Engines name a constructor after its class.
static uint32_t class_name(const struct tokens *tokens, uint32_t constructor)
{
    uint32_t at = tokens->list.items[constructor].opener - 1;
    for (int seen = 0; seen < MAX_HEAD && token_kind(tokens, at); seen++, at = before(tokens, at)) {
        if (!token_is(tokens, at, "class "))
            continue;
        bool named =
            token_kind(tokens, at + 1) == TOKEN_WORD && !token_is(tokens, at + 1, "extends ");
        return named ? at + 1 : given_name(tokens, at - 1);
    }
    return constructor;
}

// Whether the "{" at `brace` opens a function, and then its `name`, which may be NO_INDEX.
static bool opens_function(const struct tokens *tokens, uint32_t brace, uint32_t *name)
{
    if (token_kind(tokens, brace - 1) == TOKEN_ARROW) {
        *name = arrow_name(tokens, brace - 1);
        return true;
    }
    uint32_t end = parameters_end(tokens, brace - 1);
    if (end == NO_INDEX)
        return false;
    uint32_t head = before_parameters(tokens, end);
    head -= token_kind(tokens, head) == '*';
    if (!kind_in(tokens, head, "wl]") ||
        token_is(tokens, head, "if for while switch catch with await "))
        return false;
    if (token_is(tokens, head, "function "))
        *name = given_name(tokens, head - 1);
    else
        *name = token_is(tokens, head, "constructor ") ? class_name(tokens, head) : head;
    return true;
}

// Whether a statement without a semicolon ends just before this token.
static bool starts_statement(const struct tokens *tokens, uint32_t index)
{
    return token_kind(tokens, index) == TOKEN_WORD && tokens->list.items[index].starts_line &&
           kind_in(tokens, index - 1, "wl)]}");
}

// The "=>" of the function without braces whose expression holds this token, or NO_INDEX.
static uint32_t arrow_around(const struct tokens *tokens, uint32_t index)
{
    while (!starts_statement(tokens, index)) {
        index = before(tokens, index);
        if (!token_kind(tokens, index) || kind_in(tokens, index, "([{,;"))
            break;
        if (token_kind(tokens, index) == TOKEN_ARROW)
            return token_kind(tokens, index + 1) == '{' ? NO_INDEX : index;
    }
    return NO_INDEX;
}

static uint32_t token_at(const struct tokens *tokens, size_t offset)
{
    size_t after = 0;
    for (size_t end = tokens->list.count; after < end;) {
        size_t middle = after + (end - after) / 2;
        if (tokens->list.items[middle].offset <= offset)
            after = middle + 1;
        else
            end = middle;
    }
    return (uint32_t)after - 1;
}

struct bytes enclosing_function(const struct tokens *tokens, size_t offset)
{
    uint32_t name = NO_INDEX;
    for (uint32_t at = token_at(tokens, offset); token_kind(tokens, at);) {
        uint32_t arrow = kind_in(tokens, at, ")]}") ? NO_INDEX : arrow_around(tokens, at);
        if (arrow != NO_INDEX)
            return token_word(tokens, arrow_name(tokens, arrow));
        at = tokens->list.items[at].opener;
        if (token_kind(tokens, at) == '{' && opens_function(tokens, at, &name))
            break;
    }
    return token_word(tokens, name);
}
