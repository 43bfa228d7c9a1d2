// Splits JavaScript into tokens, passing over comments, strings, templates and regular expressions.
#include "symbols/source/tokens.h"

#include <ctype.h>

#include "base/cursor.h"

struct scanner {
    struct tokens tokens;
    struct cursor cursor;
    uint32_t opener;
    size_t plain_until; // a literal did not close before here, so no other is tried
    bool starts_line;
};

static const char BEFORE_EXPRESSION[] =
    "return typeof case in of do else void delete throw new yield await instanceof from import ";

struct bytes token_word(const struct tokens *tokens, uint32_t index)
{
    if (token_kind(tokens, index) != TOKEN_WORD)
        return (struct bytes){0};
    const struct token *token = &tokens->list.items[index];
    return (struct bytes){tokens->text.data + token->offset, token->size};
}

bool token_is(const struct tokens *tokens, uint32_t index, const char *words)
{
    struct bytes word = token_word(tokens, index);
    for (size_t size; word.size && *words; words += size + 1) {
        size = strcspn(words, " ");
        if (bytes_equal(word, (struct bytes){(const uint8_t *)words, size}))
            return true;
    }
    return false;
}

uint32_t token_at(const struct tokens *tokens, size_t offset)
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

uint32_t token_closer(const struct tokens *tokens, uint32_t opener)
{
    uint32_t at = opener + 1;
    while (token_kind(tokens, at) &&
           !(token_opener(tokens, at) == opener && token_in(tokens, at, ")]}")))
        at++;
    return at;
}

static bool take(struct cursor *cursor, int character)
{
    return cursor_peek(cursor) == character && cursor_byte(cursor);
}

bool is_word_byte(int byte)
{
    return byte >= 0x80 || byte == '_' || byte == '$' || byte == '#' || isalnum(byte);
}

static void push(struct scanner *scanner, char kind, size_t offset)
{
    size_t size = MIN_OF(cursor_offset(&scanner->cursor) - offset, UINT16_MAX);
    vec_push(&scanner->tokens.list, (struct token){(uint32_t)offset, scanner->opener,
                                                   (uint16_t)size, kind, scanner->starts_line});
    scanner->starts_line = false;
    if (kind == '(' || kind == '[' || kind == '{')
        scanner->opener = (uint32_t)scanner->tokens.list.count - 1;
}

static bool pass_comment(struct cursor *cursor)
{
    if (take(cursor, '/')) {
        while (cursor_left(cursor) && cursor_peek(cursor) != '\n')
            cursor_byte(cursor);
        return true;
    }
    if (!take(cursor, '*'))
        return false;
    while (cursor_left(cursor) && !(cursor_byte(cursor) == '*' && take(cursor, '/')))
        continue;
    return true;
}

// Takes the rest of a string or regular expression. One that its line does not close is JSX text.
static bool pass_literal(struct scanner *scanner, int quote)
{
    if (cursor_offset(&scanner->cursor) < scanner->plain_until)
        return false;
    struct cursor ahead = scanner->cursor;
    for (bool in_class = false; cursor_left(&ahead) && cursor_peek(&ahead) != '\n';) {
        int byte = cursor_byte(&ahead);
        if (byte == '\\') {
            cursor_byte(&ahead);
        } else if (quote == '/' && (byte == '[' || byte == ']')) {
            in_class = byte == '[';
        } else if (byte == quote && !in_class) {
            scanner->cursor = ahead;
            return true;
        }
    }
    scanner->plain_until = cursor_offset(&ahead);
    return false;
}

static void scan_template(struct scanner *scanner, size_t start)
{
    struct cursor *cursor = &scanner->cursor;
    while (cursor_left(cursor) && !take(cursor, '`')) {
        int byte = cursor_byte(cursor);
        if (byte == '\\' && cursor_left(cursor)) {
            cursor_byte(cursor);
        } else if (byte == '$' && take(cursor, '{')) {
            push(scanner, '[', cursor_offset(cursor) - 1);
            return;
        }
    }
    push(scanner, TOKEN_LITERAL, start);
}

// Whether a quote or a slash here opens a literal, and is no apostrophe, division or JSX tag.
static bool opens_literal(const struct scanner *scanner, int quote)
{
    const struct tokens *tokens = &scanner->tokens;
    if (!tokens->list.count)
        return true;
    const struct token *last = &vec_last(&tokens->list);
    if (last->kind == TOKEN_WORD) {
        bool touches = last->offset + last->size + 1 == cursor_offset(&scanner->cursor);
        return quote == '"' || (quote == '\'' && !touches) ||
               token_is(tokens, (uint32_t)tokens->list.count - 1, BEFORE_EXPRESSION);
    }
    if (quote != '/')
        return true;
    if (last->kind == ')')
        return token_is(tokens, last->opener - 1, "if while for ");
    if (last->kind == '}')
        return cursor_peek(&scanner->cursor) != '>';
    return last->kind != ']' && last->kind != '<' && last->kind != TOKEN_LITERAL;
}

static bool close_bracket(struct scanner *scanner, int closer, size_t start)
{
    if (scanner->opener == NO_INDEX)
        return false;
    struct token opener = scanner->tokens.list.items[scanner->opener];
    int opened = scanner->tokens.text.data[opener.offset];
    if (opened != (closer == ')' ? '(' : closer == ']' ? '[' : '{'))
        return false;
    bool in_template = opened != opener.kind;
    push(scanner, (char)(in_template ? ']' : closer), start);
    scanner->opener = opener.opener;
    if (in_template)
        scan_template(scanner, start);
    return true;
}

static char operator_kind(struct cursor *cursor, int byte)
{
    if (byte == '=' && take(cursor, '>'))
        return TOKEN_ARROW;
    // A division may follow "i++", as it may a literal.
    if ((byte == '+' || byte == '-') && take(cursor, byte))
        return TOKEN_LITERAL;
    bool compound = false;
    while (byte != '>' && take(cursor, '='))
        compound = true;
    return (char)(compound ? TOKEN_OPERATOR : byte);
}

static bool scan_token(struct scanner *scanner)
{
    struct cursor *cursor = &scanner->cursor;
    size_t start = cursor_offset(cursor);
    int byte = cursor_byte(cursor);
    if (byte <= ' ' || (byte == '/' && pass_comment(cursor))) {
        scanner->starts_line |= byte == '\n';
    } else if (is_word_byte(byte)) {
        while (is_word_byte(cursor_peek(cursor)))
            cursor_byte(cursor);
        push(scanner, isdigit(byte) ? TOKEN_LITERAL : TOKEN_WORD, start);
    } else if (byte == '`') {
        scan_template(scanner, start);
    } else if (strchr("'\"/", byte) && opens_literal(scanner, byte) &&
               pass_literal(scanner, byte)) {
        push(scanner, TOKEN_LITERAL, start);
    } else if (strchr(")]}", byte)) {
        return close_bracket(scanner, byte, start);
    } else {
        push(scanner, operator_kind(cursor, byte), start);
    }
    return true;
}

struct tokens tokens_of(struct bytes text)
{
    struct scanner scanner = {{text}, cursor_of(text), NO_INDEX};
    bool paired = text.size <= TOKENS_MAX_TEXT;
    while (paired && cursor_left(&scanner.cursor))
        paired = scan_token(&scanner);
    if (!paired || scanner.opener != NO_INDEX)
        tokens_free(&scanner.tokens);
    return scanner.tokens;
}

void tokens_free(struct tokens *tokens)
{
    vec_free(&tokens->list);
}
