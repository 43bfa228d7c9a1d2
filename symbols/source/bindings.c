// Goes by the tokens on either side of a name. What it does not understand, it does not find.
#include "symbols/source/bindings.h"

enum { MAX_HEAD = 48 };

static const char DECLARING[] = "var let const ";

static bool is_named(const struct tokens *tokens, uint32_t at, struct bytes name)
{
    return name.size && bytes_equal(token_word(tokens, at), name);
}

// The outermost destructuring pattern around a token, or the token.
static uint32_t pattern_around(const struct tokens *tokens, uint32_t at)
{
    if (!token_in(tokens, at + 1, ",]}="))
        return at;
    for (uint32_t opener; token_in(tokens, opener = token_opener(tokens, at), "[{"); at = opener) {
        bool is_rest = token_kind(tokens, at - 1) == '.' && token_kind(tokens, at - 2) == '.';
        bool is_pattern =
            token_in(tokens, opener - 1, "([,:") || token_is(tokens, opener - 1, DECLARING);
        if (!is_pattern || !(is_rest || token_in(tokens, at - 1, "[{,:")))
            break;
    }
    return at;
}

// Whether a declaration introduces the name or pattern that starts here.
static bool is_declared(const struct tokens *tokens, uint32_t at)
{
    if (token_is(tokens, at - 1, "function class "))
        return !token_kind(tokens, at - 2) || token_in(tokens, at - 2, ";{}") ||
               token_is(tokens, at - 2, "export ");
    uint32_t start = at - 1;
    if (token_kind(tokens, start) == ',')
        while (token_kind(tokens, start) && !token_in(tokens, start, ";([{") &&
               !token_is(tokens, start, DECLARING))
            start = token_before(tokens, start);
    return token_is(tokens, start, DECLARING);
}

static bool binds_in(const struct tokens *tokens, uint32_t first, uint32_t at)
{
    uint32_t start = pattern_around(tokens, at);
    uint32_t opener = token_opener(tokens, start);
    if (first == NO_INDEX)
        return opener == NO_INDEX && is_declared(tokens, start);
    if (at == first)
        return token_kind(tokens, at + 1) == TOKEN_ARROW;
    if (opener == first && token_kind(tokens, first) == '(' && token_in(tokens, start - 1, "(,"))
        return true;
    return token_kind(tokens, opener) == '{' && opener >= first &&
           token_opener(tokens, opener) == token_opener(tokens, first) &&
           is_declared(tokens, start);
}

token_list bindings_of_variable(const struct tokens *tokens, uint32_t first, uint32_t last,
                                struct bytes name)
{
    token_list found = {0};
    first += token_is(tokens, first, "async ");
    for (uint32_t at = first == NO_INDEX ? 0 : first; at <= last && token_kind(tokens, at); at++)
        if (is_named(tokens, at, name) && binds_in(tokens, first, at))
            vec_push(&found, at);
    return found;
}

token_list bindings_of_export(const struct tokens *tokens, struct bytes name)
{
    for (uint32_t at = 0; token_kind(tokens, at); at++) {
        if (is_named(tokens, at, name) && token_is(tokens, at - 1, "as ") &&
            token_is(tokens, token_opener(tokens, at) - 1, "export ")) {
            name = token_word(tokens, at - 2);
            break;
        }
    }
    return bindings_of_variable(tokens, NO_INDEX, NO_INDEX, name);
}

// That of a class, or of a function that serves as one. NO_INDEX if there is neither.
static uint32_t body_of(const struct tokens *tokens, uint32_t at)
{
    if (token_kind(tokens, at) == '(') {
        uint32_t body = token_is(tokens, at - 1, "constructor ") ? token_opener(tokens, at)
                                                                 : token_closer(tokens, at) + 1;
        return token_kind(tokens, body) == '{' ? body : NO_INDEX;
    }
    for (uint32_t body = at; token_is(tokens, at, "class ") && body < at + MAX_HEAD; body++)
        if (token_kind(tokens, body) == '{' &&
            token_opener(tokens, body) == token_opener(tokens, at))
            return body;
    return NO_INDEX;
}

token_list bindings_of_field(const struct tokens *tokens, uint32_t constructor, struct bytes name)
{
    token_list found = {0};
    uint32_t body = body_of(tokens, constructor);
    uint32_t end = body == NO_INDEX ? 0 : token_closer(tokens, body);
    bool is_class = token_kind(tokens, constructor) != '(' || body < constructor;
    for (uint32_t at = body; at < end; at++) {
        if (!is_named(tokens, at, name))
            continue;
        bool is_use = token_kind(tokens, at - 1) == '.' && token_is(tokens, at - 2, "this ");
        bool is_field = is_class && token_opener(tokens, at) == body &&
                        (token_in(tokens, at - 1, "{};") || token_is(tokens, at - 1, "static "));
        if (is_use || is_field)
            vec_push(&found, at);
    }
    return found;
}

token_list bindings_of_key(const struct tokens *tokens, const token_list *holders,
                           struct bytes name)
{
    token_list found = {0};
    for (size_t i = 0; i < holders->count; i++) {
        uint32_t literal = holders->items[i] + 2;
        if (!token_in(tokens, literal - 1, "=:") || token_kind(tokens, literal) != '{')
            continue;
        for (uint32_t at = literal, end = token_closer(tokens, literal); at < end; at++)
            if (is_named(tokens, at, name) && token_opener(tokens, at) == literal &&
                token_in(tokens, at - 1, "{,") && token_kind(tokens, at + 1) == ':')
                vec_push(&found, at);
    }
    return found;
}
