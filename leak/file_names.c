// Tells the words in a file's name from hashes, versions and the marks of a kind of build.
#include "leak/file_names.h"

#include <ctype.h>

#include "base/hash.h"
#include "base/url.h"
#include "leak/gate_thresholds.h"

enum { SHORTEST_BUILD_HASH = 6 };

static const char *const BUILD_WORDS[] = {
    "min",     "bundle", "chunk",  "dev",   "development", "prod", "production", "debug",
    "release", "opt",    "slim",   "es",    "esm",         "umd",  "cjs",        "iife",
    "module",  "legacy", "modern", "alpha", "beta",        "rc",   "v",
};

static bool is_separator(uint8_t character)
{
    return character == '.' || character == '-';
}

static struct bytes first_segment(struct bytes name)
{
    size_t size = 0;
    while (size < name.size && !is_separator(name.data[size]))
        size++;
    return (struct bytes){name.data, size};
}

static bool is_hex_hash(struct bytes text)
{
    size_t digits = 0;
    while (digits < text.size && isxdigit(text.data[digits]))
        digits++;
    return digits == text.size && digits >= SHORTEST_BUILD_HASH;
}

struct bytes file_stem(const char *url)
{
    struct bytes stem = first_segment(url_file_name(url));
    if (url_has_scheme(url, "blob:") || is_hex_hash(stem))
        stem.size = 0;
    return stem;
}

static struct bytes without_number(struct bytes text)
{
    while (text.size && isdigit(text.data[text.size - 1]))
        text.size--;
    return text;
}

// "settings", "ListView", "list_all" and "sqlite3" are words; "Bq7_x2Zk" and "BxKqLmNo" are not.
static bool is_hash(struct bytes text)
{
    if (text.size < SHORTEST_BUILD_HASH || is_hex_hash(text))
        return is_hex_hash(text);
    text = without_number(text);
    size_t letters = 0;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t character = text.data[i];
        bool parts_words = character == '_' || character == '-';
        if (isdigit(character))
            return true;
        if (parts_words || (isupper(character) && letters > 0)) {
            if (letters < GATE_SHORTEST_WORD)
                return true;
            letters = 0;
        }
        letters += !parts_words;
    }
    return letters < GATE_SHORTEST_WORD;
}

static bool is_build_word(struct bytes word)
{
    for (size_t i = 0; i < LENGTH_OF(BUILD_WORDS); i++)
        if (bytes_are(word, BUILD_WORDS[i]))
            return true;
    return false;
}

static uint64_t hash_words(uint64_t hash, struct bytes name)
{
    for (size_t at = 0; at < name.size;) {
        struct bytes segment = first_segment((struct bytes){name.data + at, name.size - at});
        struct bytes word = without_number(segment);
        if (word.size && !is_hash(segment) && !is_build_word(word))
            hash = hash_combine(hash, hash_bytes(word));
        at += segment.size + 1;
    }
    return hash;
}

// From the end of the first segment up to the extension, and up to any ".min" before that.
static struct bytes after_stem(struct bytes name)
{
    size_t start = first_segment(name).size;
    size_t end = name.size;
    for (size_t at = end; at-- > start;) {
        if (name.data[at] != '.')
            continue;
        if (end < name.size && !is_build_word((struct bytes){name.data + at + 1, end - at - 1}))
            break;
        end = at;
    }
    return (struct bytes){name.data + start, end - start};
}

struct file_words file_words_of(const char *url)
{
    struct bytes name = url_file_name(url);
    uint64_t stem = hash_combine(0, hash_bytes(file_stem(url)));
    if (!name.size || url_has_scheme(url, "blob:") || url_has_scheme(url, "data:"))
        return (struct file_words){stem};
    struct bytes rest = after_stem(name);
    struct file_words words = {hash_words(stem, rest)};
    if (rest.size <= GATE_BUNDLER_HASH_LENGTH)
        return words;

    // A bundler's hash may have a "-" in it, so it is found by its length.
    struct bytes head = {rest.data, rest.size - GATE_BUNDLER_HASH_LENGTH};
    struct bytes tail = {rest.data + head.size, GATE_BUNDLER_HASH_LENGTH};
    if (!is_separator(head.data[head.size - 1]) || memchr(tail.data, '.', tail.size))
        return words;
    words.hash_before_tail = hash_words(stem, head);
    words.tail_is_hash = is_hash(tail);
    return words;
}

static uint64_t hash_without_tail(struct file_words words)
{
    return words.tail_is_hash ? words.hash_before_tail : words.hash;
}

bool file_words_agree(struct file_words a, struct file_words b)
{
    // Now and then a hash reads as a word. The other build shows that it stands where a hash does.
    if ((a.tail_is_hash || b.tail_is_hash) && a.hash_before_tail == b.hash_before_tail)
        return true;
    return hash_without_tail(a) == hash_without_tail(b);
}
