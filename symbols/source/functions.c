// Walks outward from a token until it meets the head of a function.
//
// Indices only count down here. One that passes the first token wraps round, and has kind 0.
#include "symbols/source/functions.h"

// How many tokens a type annotation, or the head of a class, may have.
enum { MAX_HEAD = 48 };

static const struct function_head NO_FUNCTION = {false, NO_INDEX, NO_INDEX};

// If a type annotation ends at `last`, its colon; otherwise NO_INDEX.
static uint32_t annotation_colon(const struct tokens *tokens, uint32_t last)
{
    int angles = 0;
    uint32_t at = last;
    for (int seen = 0; seen < MAX_HEAD; seen++, at = token_before(tokens, at)) {
        if (token_kind(tokens, at) == ':')
            return at == last || angles ? NO_INDEX : at;
        angles += (token_kind(tokens, at) == '>') - (token_kind(tokens, at) == '<');
        if (!token_in(tokens, at, angles > 0 ? "wla.<>|&)]}," : "wl.<|&]}") ||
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

uint32_t before_parentheses(const struct tokens *tokens, uint32_t opener)
{
    uint32_t first = opener - 1;
    uint32_t at = first;
    for (int angles = 0, seen = 0; seen < MAX_HEAD; seen++, at = token_before(tokens, at)) {
        angles += (token_kind(tokens, at) == '>') - (token_kind(tokens, at) == '<');
        if (angles <= 0)
            return seen ? at - 1 : first;
    }
    return first;
}

uint32_t given_name(const struct tokens *tokens, uint32_t at)
{
    at -= token_is(tokens, at, "async ");
    if (token_kind(tokens, at) == ':')
        return token_in(tokens, at - 2, "{,") ? at - 1 : NO_INDEX;
    if (token_kind(tokens, at) != '=')
        return NO_INDEX;
    uint32_t colon = annotation_colon(tokens, at - 1);
    bool typed = colon != NO_INDEX && !token_is(tokens, colon - 2, "case ");
    return typed ? colon - 1 : at - 1;
}

static struct function_head head_after(const struct tokens *tokens, uint32_t at)
{
    return (struct function_head){true, at + 1 - token_is(tokens, at, "async "),
                                  given_name(tokens, at)};
}

static struct function_head arrow_head(const struct tokens *tokens, uint32_t arrow)
{
    uint32_t end = parameters_end(tokens, arrow - 1);
    return head_after(tokens, end == NO_INDEX
                                  ? arrow - 2
                                  : before_parentheses(tokens, token_opener(tokens, end)));
}

// Engines name a constructor after its class.
static uint32_t class_name(const struct tokens *tokens, uint32_t constructor)
{
    uint32_t at = tokens->list.items[constructor].opener - 1;
    for (int seen = 0; seen < MAX_HEAD && token_kind(tokens, at);
         seen++, at = token_before(tokens, at)) {
        if (!token_is(tokens, at, "class "))
            continue;
        bool named =
            token_kind(tokens, at + 1) == TOKEN_WORD && !token_is(tokens, at + 1, "extends ");
        return named ? at + 1 : given_name(tokens, at - 1);
    }
    return constructor;
}

// The function that the "{" at `brace` opens, if it opens one.
static struct function_head head_of_body(const struct tokens *tokens, uint32_t brace)
{
    if (token_kind(tokens, brace - 1) == TOKEN_ARROW)
        return arrow_head(tokens, brace - 1);
    uint32_t end = parameters_end(tokens, brace - 1);
    if (end == NO_INDEX)
        return NO_FUNCTION;
    uint32_t head = before_parentheses(tokens, token_opener(tokens, end));
    head -= token_kind(tokens, head) == '*';
    if (!token_in(tokens, head, "wl]") ||
        token_is(tokens, head, "if for while switch catch with await "))
        return NO_FUNCTION;
    if (token_is(tokens, head, "function "))
        return head_after(tokens, head - 1);
    return (struct function_head){
        true, head, token_is(tokens, head, "constructor ") ? class_name(tokens, head) : head};
}

// Whether a statement without a semicolon ends just before this token.
static bool starts_statement(const struct tokens *tokens, uint32_t index)
{
    return token_kind(tokens, index) == TOKEN_WORD && tokens->list.items[index].starts_line &&
           token_in(tokens, index - 1, "wl)]}");
}

// The "=>" of the function without braces whose expression holds this token, or NO_INDEX.
static uint32_t arrow_around(const struct tokens *tokens, uint32_t index)
{
    while (!starts_statement(tokens, index)) {
        index = token_before(tokens, index);
        if (!token_kind(tokens, index) || token_in(tokens, index, "([{,;"))
            break;
        if (token_kind(tokens, index) == TOKEN_ARROW)
            return token_kind(tokens, index + 1) == '{' ? NO_INDEX : index;
    }
    return NO_INDEX;
}

struct function_head function_around(const struct tokens *tokens, uint32_t at)
{
    struct function_head head = NO_FUNCTION;
    while (token_kind(tokens, at) && !head.is_found) {
        uint32_t arrow = token_in(tokens, at, ")]}") ? NO_INDEX : arrow_around(tokens, at);
        if (arrow != NO_INDEX)
            return arrow_head(tokens, arrow);
        at = token_opener(tokens, at);
        if (token_kind(tokens, at) == '{')
            head = head_of_body(tokens, at);
    }
    return head;
}

// The function whose parameters start at this token, if they do.
static struct function_head head_of_parameters(const struct tokens *tokens, uint32_t at)
{
    if (token_kind(tokens, at) == TOKEN_WORD && token_kind(tokens, at + 1) == TOKEN_ARROW)
        return arrow_head(tokens, at + 1);
    if (token_kind(tokens, at) != '(')
        return NO_FUNCTION;
    uint32_t end = token_closer(tokens, at);
    uint32_t last = end + (token_kind(tokens, end + 1) == ':' ? MAX_HEAD : 1);
    for (uint32_t body = end + 1; body <= last; body++)
        if (token_in(tokens, body, "a{") && parameters_end(tokens, body - 1) == end)
            return token_kind(tokens, body) == '{' ? head_of_body(tokens, body)
                                                   : arrow_head(tokens, body);
    return NO_FUNCTION;
}

struct function_head function_at_or_around(const struct tokens *tokens, uint32_t at)
{
    uint32_t start = at + token_is(tokens, at, "async ");
    start += token_is(tokens, start, "function ");
    start += token_kind(tokens, start) == TOKEN_WORD && token_kind(tokens, start + 1) == '(';
    struct function_head head = head_of_parameters(tokens, start);
    uint32_t list = token_opener(tokens, at);
    while (token_in(tokens, list, "[{") && token_in(tokens, list - 1, "([,:"))
        list = token_opener(tokens, list);
    if (!head.is_found && token_kind(tokens, list) == '(')
        head = head_of_parameters(tokens, list);
    return head.is_found ? head : function_around(tokens, at);
}

struct bytes enclosing_function(const struct tokens *tokens, size_t offset)
{
    return token_word(tokens, function_around(tokens, token_at(tokens, offset)).name);
}
