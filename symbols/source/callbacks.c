// Reads the tokens before a function expression.
#include "symbols/source/callbacks.h"

#include <ctype.h>

#include "base/buffer.h"
#include "symbols/source/functions.h"

enum { MAX_NESTING = 32, MAX_EVENT_NAME = 32 };

static const char LISTENING[] = "addEventListener addListener on once ";
static const char KEYWORDS[] = "return await yield typeof void if while for switch case in of new "
                               "else do throw default delete instanceof function async ";

// The name of the function that is called with the expression that starts at `first`, or NO_INDEX.
static uint32_t callee_of(const struct tokens *tokens, uint32_t first)
{
    uint32_t list = token_opener(tokens, first);
    if (token_kind(tokens, list) != '(' || !token_in(tokens, first - 1, "(,"))
        return NO_INDEX;
    uint32_t callee = before_parentheses(tokens, list);
    if (token_kind(tokens, callee) == '.' && token_kind(tokens, callee - 1) == '?')
        callee -= 2;
    bool is_keyword = token_is(tokens, callee, KEYWORDS) && token_kind(tokens, callee - 1) != '.';
    return token_kind(tokens, callee) == TOKEN_WORD && !is_keyword ? callee : NO_INDEX;
}

// The string that is the first argument of a call; empty if it is anything else.
static struct bytes event_name(const struct tokens *tokens, uint32_t list)
{
    if (token_kind(tokens, list + 1) != TOKEN_LITERAL || token_kind(tokens, list + 2) != ',')
        return (struct bytes){0};
    const struct token *literal = &tokens->list.items[list + 1];
    const uint8_t *text = tokens->text.data + literal->offset;
    if (!strchr("'\"`", *text) || literal->size < 3 || literal->size > MAX_EVENT_NAME)
        return (struct bytes){0};
    return (struct bytes){text + 1, literal->size - 2U};
}

static void append_role(struct buffer *text, const struct tokens *tokens, uint32_t first)
{
    uint32_t callee = callee_of(tokens, first);
    struct bytes name = token_word(tokens, callee);
    struct bytes event = token_is(tokens, callee, LISTENING)
                             ? event_name(tokens, token_opener(tokens, first))
                             : (struct bytes){0};
    const char *role = event.size ? "listener" : "callback";
    // An attribute in JSX.
    if (token_kind(tokens, first - 1) == '{' && token_kind(tokens, first - 2) == '=')
        name = token_word(tokens, first - 3);
    name = event.size ? event : name;
    // "from" and "race" say little without their class.
    struct bytes class = token_word(tokens, callee - 2);
    if (callee != NO_INDEX && !event.size && token_kind(tokens, callee - 1) == '.' && class.size &&
        isupper(class.data[0]))
        buffer_printf(text, "%.*s.", (int)class.size, (const char *)class.data);
    if (name.size)
        buffer_printf(text, "%.*s %s", (int)name.size, (const char *)name.data, role);
    else if (token_is(tokens, first - 1, "return ") || token_kind(tokens, first - 1) == TOKEN_ARROW)
        buffer_text(text, "returned function");
}

// `const Chart = memo(() => ...)` is known as Chart.
static uint32_t wrapped_name(const struct tokens *tokens, uint32_t first)
{
    for (int i = 0; i < MAX_NESTING && (first = callee_of(tokens, first)) != NO_INDEX; i++) {
        while (token_kind(tokens, first - 1) == '.' && token_kind(tokens, first - 2) == TOKEN_WORD)
            first -= 2;
        uint32_t name = given_name(tokens, first - 1);
        if (name != NO_INDEX)
            return name;
    }
    return NO_INDEX;
}

// The nearest named function around one.
static struct bytes outer_name(const struct tokens *tokens, struct function_head head)
{
    struct bytes wrapped = {0};
    for (int i = 0; i < MAX_NESTING && head.is_found; i++) {
        if (token_word(tokens, head.name).size)
            return token_word(tokens, head.name);
        wrapped = token_word(tokens, wrapped_name(tokens, head.first));
        head = function_around(tokens, head.first);
    }
    return wrapped;
}

static const char *label_of(const struct tokens *tokens, struct function_head head,
                            struct arena *arena)
{
    if (!head.is_found)
        return NULL;
    if (token_word(tokens, head.name).size)
        return arena_text(arena, token_word(tokens, head.name));
    struct buffer text = {0};
    append_role(&text, tokens, head.first);
    struct bytes outer = outer_name(tokens, head);
    if (outer.size)
        buffer_printf(&text, "%s in %.*s", text.size ? "" : "anonymous function", (int)outer.size,
                      (const char *)outer.data);
    const char *label = arena_string(arena, buffer_string(&text));
    buffer_free(&text);
    return label;
}

const char *function_label(const struct tokens *tokens, size_t offset, struct arena *arena)
{
    return label_of(tokens, function_at_or_around(tokens, token_at(tokens, offset)), arena);
}

const char *declaring_function_label(const struct tokens *tokens, size_t offset,
                                     struct arena *arena)
{
    uint32_t at = token_at(tokens, offset);
    return token_kind(tokens, at + 1) == '(' ? label_of(tokens, function_around(tokens, at), arena)
                                             : function_label(tokens, offset, arena);
}
