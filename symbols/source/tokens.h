// JavaScript and TypeScript as tokens with their brackets paired: enough to see its structure.
#pragma once

#include "base/bytes.h"
#include "base/map.h"
#include "base/vec.h"

// Any other token's kind is its one character. "${" and its "}" count as square brackets.
enum { TOKEN_WORD = 'w', TOKEN_LITERAL = 'l', TOKEN_ARROW = 'a', TOKEN_OPERATOR = 'o' };

enum { TOKENS_MAX_TEXT = 32 << 20 };

struct token {
    uint32_t offset;
    uint32_t opener; // of the brackets around it, which a closing bracket is within; or NO_INDEX
    uint16_t size;   // of a word or a string
    char kind;
    bool starts_line;
};

// It borrows the text. Its owner calls tokens_free.
struct tokens {
    struct bytes text;
    VEC(struct token) list;
};

bool is_word_byte(int byte);

// The list is empty if the text is past the limit, or if its brackets do not pair up.
struct tokens tokens_of(struct bytes text);

// These take any index. Outside the list, the kind is 0.
static inline char token_kind(const struct tokens *tokens, uint32_t index)
{
    return (char)(index < tokens->list.count ? tokens->list.items[index].kind : 0);
}

static inline bool token_in(const struct tokens *tokens, uint32_t index, const char *kinds)
{
    return token_kind(tokens, index) && strchr(kinds, token_kind(tokens, index));
}

// The token before this one, or before the brackets that it closes.
static inline uint32_t token_before(const struct tokens *tokens, uint32_t index)
{
    return (token_in(tokens, index, ")]}") ? tokens->list.items[index].opener : index) - 1;
}

// The bracket around this one, or NO_INDEX.
static inline uint32_t token_opener(const struct tokens *tokens, uint32_t index)
{
    return token_kind(tokens, index) ? tokens->list.items[index].opener : NO_INDEX;
}

// Empty for anything but a word.
struct bytes token_word(const struct tokens *tokens, uint32_t index);

// Whether the token is one of `words`, each of which is followed by a space.
bool token_is(const struct tokens *tokens, uint32_t index, const char *words);

// The last token that starts at or before a byte offset, or NO_INDEX.
uint32_t token_at(const struct tokens *tokens, size_t offset);

// The bracket that closes an opening one.
uint32_t token_closer(const struct tokens *tokens, uint32_t opener);

void tokens_free(struct tokens *tokens);
