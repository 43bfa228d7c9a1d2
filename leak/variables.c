// Goes by the tokens of a line alone, which C, C++, Rust and JavaScript have in common.
#include "leak/variables.h"

#include <ctype.h>

#include "base/text.h"
#include "symbols/source/lines.h"

enum use { USE_NONE, USE_RECEIVER, USE_VALUE, USE_ASSIGNED };

static const char *const KEYWORDS[] = {
    "await", "new",  "const", "let",   "var", "auto",     "return",    "this",   "self",
    "null",  "true", "false", "async", "mut", "function", "undefined", "window", "document"};

struct word {
    struct bytes text;
    enum use use;
};

static bool is_word_byte(uint8_t byte)
{
    return isalnum(byte) || byte == '_' || byte == '$' || byte >= 0x80;
}

static bool is_keyword(struct bytes word)
{
    for (size_t i = 0; i < LENGTH_OF(KEYWORDS); i++) {
        if (bytes_are(word, KEYWORDS[i]))
            return true;
    }
    return isdigit(word.data[0]);
}

static struct bytes from(struct bytes text, size_t at)
{
    return (struct bytes){text.data + at, text.size - at};
}

static struct bytes past_spaces(struct bytes text)
{
    while (text.size && isspace(text.data[0]))
        text = from(text, 1);
    return text;
}

static enum use use_before(struct bytes rest)
{
    rest = past_spaces(rest);
    if (bytes_start_with(rest, ".") || bytes_start_with(rest, "->"))
        return USE_RECEIVER;
    if (bytes_start_with(rest, "(") || bytes_start_with(rest, ":") || bytes_start_with(rest, "=>"))
        return USE_NONE;
    return bytes_start_with(rest, "=") && !bytes_start_with(rest, "==") ? USE_ASSIGNED : USE_VALUE;
}

static size_t past_string(struct bytes line, size_t at)
{
    uint8_t quote = line.data[at++];
    while (at < line.size && line.data[at] != quote)
        at += line.data[at] == '\\' ? 2 : 1;
    return MIN_OF(at + 1, line.size);
}

// A field of `this` counts as a variable, and any other as part of its receiver.
static bool is_field(struct bytes line, size_t start)
{
    struct bytes before = {line.data, start};
    if (start == 0 || !strchr(".>", line.data[start - 1]))
        return false;
    return start < 5 || !bytes_are(from(before, start - 5), "this.");
}

// Moves `at` past the next variable. False at the end of the code.
static bool next_word(struct bytes line, size_t *at, struct word *word)
{
    while (*at < line.size && !bytes_start_with(from(line, *at), "//")) {
        size_t start = *at;
        if (line.data[start] && strchr("\"'`", line.data[start])) {
            *at = past_string(line, start);
            continue;
        }
        while (*at < line.size && is_word_byte(line.data[*at]))
            ++*at;
        if (*at == start) {
            ++*at;
            continue;
        }
        *word = (struct word){{line.data + start, *at - start}, use_before(from(line, *at))};
        if (word->use != USE_NONE && !is_keyword(word->text) && !is_field(line, start))
            return true;
    }
    return false;
}

bool lines_share_object(const struct frame *a, const struct frame *b)
{
    struct bytes first = excerpt_line(a->source, a->line);
    struct bytes second = excerpt_line(b->source, b->line);
    struct word x;
    struct word y;
    for (size_t i = 0; next_word(first, &i, &x);) {
        for (size_t k = 0; next_word(second, &k, &y);) {
            if (x.use != y.use && bytes_equal(x.text, y.text))
                return true;
        }
    }
    return false;
}

static size_t past_arguments(struct bytes line, size_t at)
{
    for (size_t depth = 0; at < line.size;) {
        uint8_t byte = line.data[at];
        at = byte && strchr("\"'`", byte) ? past_string(line, at) : at + 1;
        depth += byte == '(';
        if (byte == ')' && --depth == 0)
            return at;
    }
    return 0;
}

bool line_drops_result(const struct frame *frame)
{
    struct bytes line = past_spaces(excerpt_line(frame->source, frame->line));
    if (bytes_start_with(line, "await "))
        line = from(line, strlen("await "));
    size_t at = 0;
    while (at < line.size && (is_word_byte(line.data[at]) || line.data[at] == '.'))
        at++;
    at = at > 0 && bytes_start_with(from(line, at), "(") ? past_arguments(line, at) : 0;
    return at > 0 && bytes_start_with(from(line, at), ";");
}

bool line_returns_call(const struct frame *frame)
{
    return bytes_start_with(past_spaces(excerpt_line(frame->source, frame->line)), "return ");
}
