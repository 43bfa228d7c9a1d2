// Finds credentials in text that holds URLs.
#include "base/credentials.h"

#include <ctype.h>
#include <strings.h>

#include "base/text.h"

enum { LONGEST_NAME = 100, SHORTEST_TOKEN = 16 };

// A parameter is secret if its name ends with one of these.
static const char *const SECRET_NAMES[] = {
    "password", "passwd",  "secret",    "token",      "apikey", "api_key",
    "api-key",  "api.key", "signature", "credential", "jwt",    "authorization",
};

// In source text, what looks like a parameter may be code: `a?b.token=c:d`.
enum text_kind { TEXT_PLAIN, TEXT_SOURCE, TEXT_CUT };

struct scanner {
    struct bytes text;
    enum text_kind kind;
    size_t at;
    size_t done; // the end of the last secret
    bool in_url;
};

struct secret {
    size_t start;
    size_t end;
    bool is_user; // "user:password@", rather than a value
};

static bool is_one_of(uint8_t byte, const char *set)
{
    return byte && strchr(set, byte);
}

static bool has_at(struct bytes text, size_t at, const char *word)
{
    size_t size = strlen(word);
    return text.size - at >= size && strncasecmp((const char *)text.data + at, word, size) == 0;
}

static bool has_before(struct bytes text, size_t end, const char *word)
{
    size_t size = strlen(word);
    return end >= size && tolower(text.data[end - 1]) == word[size - 1] &&
           has_at(text, end - size, word);
}

// Outside source text, an apostrophe within a word is no quotation mark.
static bool ends_url(const struct scanner *scanner, size_t at)
{
    struct bytes text = scanner->text;
    if (text.data[at] == '\'' && scanner->kind != TEXT_SOURCE)
        return at + 1 == text.size || !isalnum(text.data[at + 1]);
    return text.data[at] <= ' ' || is_one_of(text.data[at], "\"'`<>\\");
}

// "${" begins a placeholder.
static size_t skip_until(const struct scanner *scanner, size_t at, const char *stops)
{
    struct bytes text = scanner->text;
    while (at < text.size && !ends_url(scanner, at) && !is_one_of(text.data[at], stops) &&
           !has_at(text, at, "${"))
        at++;
    return at;
}

static size_t skip_token(struct bytes text, size_t at, const char *signs)
{
    while (at < text.size && (isalnum(text.data[at]) || is_one_of(text.data[at], signs)))
        at++;
    return at;
}

static bool find_user(struct scanner *scanner, struct secret *secret)
{
    struct bytes text = scanner->text;
    size_t start = scanner->at;
    size_t host_end = skip_until(scanner, start, "/?#");
    size_t end = host_end;
    while (end > start && text.data[end - 1] != '@')
        end--;
    *secret = (struct secret){start, end, true};
    // With nothing before it, "@" begins the scope of a package: webpack://@scope/name/.
    if (end > start || scanner->kind != TEXT_CUT || host_end < text.size)
        return end > start + 1;
    // What is left of a password, or else of a port.
    *secret = (struct secret){start, host_end};
    return memchr(text.data + start, ':', host_end - start);
}

// Whether the name that ends here follows a "?", or another sign that begins a parameter.
static bool is_parameter(const struct scanner *scanner, size_t end)
{
    struct bytes text = scanner->text;
    bool is_query = scanner->in_url || scanner->kind != TEXT_SOURCE;
    for (size_t at = end; end - at < LONGEST_NAME; at--) {
        if (at == 0)
            return is_query && skip_until(scanner, end, " ") == text.size;
        if (has_before(text, at, "%3f") || has_before(text, at, "%26") ||
            has_before(text, at, "\\u0026"))
            return true;
        uint8_t byte = text.data[at - 1];
        if (is_one_of(byte, "?&#"))
            return byte == '?' || is_query;
        if (ends_url(scanner, at - 1) || is_one_of(byte, "=:"))
            return false;
    }
    return false;
}

static size_t before_number(struct bytes text, size_t start, size_t end)
{
    size_t at = end;
    while (at > start && isdigit(text.data[at - 1]))
        at--;
    return at < end && at > start + 1 && text.data[at - 1] == ':' ? at - 1 : end;
}

static bool follows_script(const struct scanner *scanner, size_t at)
{
    struct bytes text = scanner->text;
    size_t least = at - MIN_OF(at, 10 * LONGEST_NAME);
    while (at > least && text.data[at] != '?' && !ends_url(scanner, at))
        at--;
    return has_before(text, at, "js") || has_before(text, at, ".html");
}

// In a stack, a script's URL is followed by a line, a column and a bracket.
static size_t end_in_text(const struct scanner *scanner, size_t start)
{
    struct bytes text = scanner->text;
    size_t end = skip_until(scanner, start, "&#");
    while (end > start && is_one_of(text.data[end - 1], "):,"))
        end--;
    size_t column = before_number(text, start, end);
    size_t line = before_number(text, start, column);
    bool is_masked = line - start == 3 && has_at(text, start, "***");
    return is_masked || (line < column && follows_script(scanner, start - 1)) ? line : end;
}

// A colon or a bracket is part of the value only if the rest looks like that of a string.
static size_t end_in_source(const struct scanner *scanner, size_t start)
{
    struct bytes text = scanner->text;
    size_t least = skip_until(scanner, start, "&#{:)");
    size_t most = skip_until(scanner, least, "&#{}()[];,?|");
    bool is_code = most == text.size || is_one_of(text.data[most], "{}()[];,?|<>") ||
                   has_at(text, most, "&&") || text.data[most - 1] == ':';
    return is_code ? least : most;
}

// `sign` is "=", or its escape in a URL within a URL.
static bool find_value(const struct scanner *scanner, size_t at, const char *sign,
                       struct secret *secret)
{
    struct bytes text = scanner->text;
    size_t name = 0;
    while (name < LENGTH_OF(SECRET_NAMES) && !has_before(text, at, SECRET_NAMES[name]))
        name++;
    if (name == LENGTH_OF(SECRET_NAMES) || !is_parameter(scanner, at))
        return false;
    size_t start = at + strlen(sign);
    size_t value = start + (has_at(text, start, "bearer ")  ? strlen("bearer ")
                            : has_at(text, start, "basic ") ? strlen("basic ")
                                                            : 0);
    *secret = (struct secret){
        start, (scanner->kind == TEXT_SOURCE ? end_in_source : end_in_text)(scanner, value)};
    for (size_t end = start; *sign == '%' && end < secret->end; end++) {
        if (has_at(text, end, "%26"))
            secret->end = end;
    }
    return secret->end > start;
}

// A long word of letters alone is prose.
static bool find_bearer(struct bytes text, size_t start, struct secret *secret)
{
    *secret = (struct secret){start, skip_token(text, start, "-._~+/=:")};
    size_t at = start;
    while (at < secret->end && !isdigit(text.data[at]))
        at++;
    return at < secret->end && secret->end - start >= SHORTEST_TOKEN;
}

// Its first two parts are JSON objects in base64, so each starts with "eyJ".
static bool find_web_token(struct bytes text, size_t start, struct secret *secret)
{
    if (start > 0 && isalnum(text.data[start - 1]))
        return false;
    size_t dot = skip_token((struct bytes){text.data, MIN_OF(text.size, start + 10 * LONGEST_NAME)},
                            start, "-_");
    if (!has_at(text, dot, ".eyJ"))
        return false;
    *secret = (struct secret){start, skip_token(text, dot, "-_.")};
    return true;
}

static bool find_here(struct scanner *scanner, struct secret *secret)
{
    struct bytes text = scanner->text;
    size_t at = scanner->at++;
    uint8_t byte = text.data[at];
    if (isalnum(byte))
        return byte == 'J' && at >= scanner->done + 2 && has_before(text, at, "ey") &&
               find_web_token(text, at - 2, secret);
    if (byte == ':' && has_at(text, at, "://")) {
        scanner->in_url = true;
        scanner->at += 2;
        return find_user(scanner, secret);
    }
    if (byte == '=' || (byte == '%' && has_at(text, at, "%3d")))
        return find_value(scanner, at, byte == '=' ? "=" : "%3d", secret);
    // A query marks a relative URL too.
    scanner->in_url = byte == '?' || (scanner->in_url && !ends_url(scanner, at));
    return byte == ' ' && has_before(text, at, "bearer") && find_bearer(text, at + 1, secret);
}

static bool next_secret(struct scanner *scanner, struct secret *secret)
{
    while (scanner->at < scanner->text.size) {
        if (find_here(scanner, secret)) {
            scanner->done = scanner->at = secret->end;
            return true;
        }
    }
    return false;
}

void url_append_scrubbed(struct buffer *scrubbed, struct bytes text)
{
    if (text.size == 0)
        return;
    struct scanner scanner = {text, TEXT_PLAIN};
    size_t copied = 0;
    for (struct secret secret; next_secret(&scanner, &secret); copied = secret.end) {
        buffer_append(scrubbed, text.data + copied, secret.start - copied);
        if (!secret.is_user)
            buffer_text(scrubbed, "***");
    }
    buffer_append(scrubbed, text.data + copied, text.size - copied);
}

char *url_without_credentials(const char *text)
{
    struct buffer scrubbed = {0};
    url_append_scrubbed(&scrubbed, bytes_of(text));
    return buffer_take(&scrubbed);
}

bool text_has_credentials(const char *text)
{
    struct secret secret;
    return next_secret(&(struct scanner){bytes_of(text), TEXT_PLAIN}, &secret);
}

static bool mask(uint8_t *text, size_t size, enum text_kind kind)
{
    struct scanner scanner = {{text, size}, kind};
    for (struct secret secret; next_secret(&scanner, &secret);)
        memset(text + secret.start, '*', secret.end - secret.start - secret.is_user);
    return scanner.done > 0;
}

// Masking keeps the length of the text, and so that of its base64.
static void mask_base64(uint8_t *text, size_t size)
{
    struct buffer plain = {0};
    struct buffer encoded = {0};
    if (base64_decode(&plain, (struct bytes){text, size}) &&
        mask(plain.data, plain.size, TEXT_SOURCE)) {
        base64_encode(&encoded, buffer_bytes(&plain));
        memcpy(text, encoded.data, MIN_OF(size, encoded.size));
    }
    buffer_free(&plain);
    buffer_free(&encoded);
}

void url_mask_credentials(uint8_t *text, size_t size)
{
    struct bytes all = {text, size};
    mask(text, size, TEXT_SOURCE);
    for (size_t at = 0; at < size; at++) {
        if (text[at] != ',' || !has_before(all, at, ";base64") || !has_at(all, at, ",ey"))
            continue;
        size_t end = skip_token(all, at + 1, "+/=");
        mask_base64(text + at + 1, end - at - 1);
        at = end - 1;
    }
}

void url_mask_preview(uint8_t *data, size_t size)
{
    mask(data, size, TEXT_CUT);
}
