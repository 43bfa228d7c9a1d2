// Finds credentials in text that holds URLs.
#include "base/credentials.h"

#include <strings.h>

// A parameter is secret if its name ends with one of these.
static const char *const SECRET_NAMES[] = {
    "password", "passwd",  "secret",    "token",      "apikey", "api_key",
    "api-key",  "api.key", "signature", "credential", "jwt",    "authorization",
};

struct scanner {
    struct bytes text;
    size_t at;
    bool in_url;
};

struct secret {
    size_t start;
    size_t end;
    bool is_user; // "user:password@", rather than a parameter's value
};

static bool ends_url(uint8_t byte)
{
    return byte <= ' ' || strchr("\"'`<>\\", byte);
}

static size_t skip_until(struct bytes text, size_t at, const char *stops)
{
    while (at < text.size && !ends_url(text.data[at]) && !strchr(stops, text.data[at]))
        at++;
    return at;
}

static bool find_user(struct scanner *scanner, struct secret *secret)
{
    size_t start = scanner->at;
    size_t end = scanner->at = skip_until(scanner->text, start, "/?#");
    while (end > start && scanner->text.data[end - 1] != '@')
        end--;
    *secret = (struct secret){start, end, true};
    return end > start;
}

static bool find_secret_value(struct scanner *scanner, struct secret *secret)
{
    struct bytes text = scanner->text;
    size_t start = scanner->at;
    size_t equals = scanner->at = skip_until(text, start, "=&#?:");
    if (equals == text.size || text.data[equals] != '=')
        return false;
    for (size_t i = 0; i < LENGTH_OF(SECRET_NAMES); i++) {
        size_t size = strlen(SECRET_NAMES[i]);
        if (equals - start < size ||
            strncasecmp((const char *)text.data + equals - size, SECRET_NAMES[i], size) != 0)
            continue;
        // "$" and "{" begin a placeholder in source text; ":" begins a frame's line number.
        scanner->at = skip_until(text, equals + 1, "&#${:)");
        *secret = (struct secret){equals + 1, scanner->at, false};
        return secret->end > secret->start;
    }
    return false;
}

static bool next_secret(struct scanner *scanner, struct secret *secret)
{
    struct bytes text = scanner->text;
    while (scanner->at < text.size) {
        const uint8_t *here = text.data + scanner->at++;
        if (*here == ':' && text.size - scanner->at >= 2 && here[1] == '/' && here[2] == '/') {
            scanner->in_url = true;
            scanner->at += 2;
            if (find_user(scanner, secret))
                return true;
        } else if (scanner->in_url && ends_url(*here)) {
            scanner->in_url = false;
        } else if (*here == '?' || (scanner->in_url && (*here == '&' || *here == '#'))) {
            // A query marks a relative URL too.
            scanner->in_url = true;
            if (find_secret_value(scanner, secret))
                return true;
        }
    }
    return false;
}

void url_append_scrubbed(struct buffer *scrubbed, struct bytes text)
{
    if (text.size == 0)
        return;
    struct scanner scanner = {.text = text};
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

void url_mask_credentials(uint8_t *text, size_t size)
{
    struct scanner scanner = {.text = {text, size}};
    for (struct secret secret; next_secret(&scanner, &secret);)
        memset(text + secret.start, '*', secret.end - secret.start - secret.is_user);
}
