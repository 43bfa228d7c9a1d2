// Rewrites a name as text, since the name section holds many that are demangled already.
#include "symbols/wasm/readable.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "symbols/wasm/demangle.h"

enum { MAX_NESTING = 32, MAX_ARGUMENTS = 6 };

static const char *const INLINE_NAMESPACES[] = {
    "__1::", "__2::", "__ndk1::", "__cxx11::", "__fs::"};

// The defaults of the last arguments, in order. "$0" stands for the first argument.
static const struct defaults {
    const char *templates; // each with a space on both sides
    size_t required;
    const char *arguments[3];
} DEFAULTS[] = {
    {" vector deque list forward_list ", 1, {"std::allocator<$0>"}},
    {" basic_string basic_stringstream basic_ostringstream basic_istringstream basic_stringbuf ",
     1,
     {"std::char_traits<$0>", "std::allocator<$0>"}},
    {" basic_string_view basic_ostream basic_istream basic_iostream basic_streambuf basic_ifstream "
     "basic_ofstream basic_fstream ",
     1,
     {"std::char_traits<$0>"}},
    {" set multiset ", 1, {"std::less<$0>", "std::allocator<$0>"}},
    {" map multimap ", 2, {"std::less<$0>", "std::allocator<std::pair<$0 const, $1>>"}},
    {" unordered_set unordered_multiset ",
     1,
     {"std::hash<$0>", "std::equal_to<$0>", "std::allocator<$0>"}},
    {" unordered_map unordered_multimap ",
     2,
     {"std::hash<$0>", "std::equal_to<$0>", "std::allocator<std::pair<$0 const, $1>>"}},
    {" unique_ptr ", 1, {"std::default_delete<$0>"}},
    {" stack queue ", 1, {"std::deque<$0>"}},
    {" priority_queue ", 1, {"std::vector<$0>", "std::less<$0>"}},
};

// std::basic_string<char> is std::string, and so on.
static const char *const CHARACTERS[][2] = {{"char", ""}, {"wchar_t", "w"}};

static bool is_word_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_';
}

// The size of the name of an operator that starts here, whose brackets pair with nothing; or 0.
static size_t operator_size(const char *name, const char *at)
{
    static const char WORD[] = "operator";
    size_t size = strlen(WORD);
    if (!string_starts_with(at, WORD) || (at > name && is_word_byte(at[-1])) ||
        is_word_byte(at[size]))
        return 0;
    if (string_starts_with(at + size, "()") || at[size] == ' ')
        return size + (at[size] == ' ' ? 1 : 2);
    size += strspn(at + size, "<>=-");
    return size + string_starts_with(at + size, " <");
}

const char *past_return_type(const char *name)
{
    const char *start = name;
    int depth = 0;
    for (const char *at = name; *at; at++) {
        size_t skipped = operator_size(name, at);
        if (skipped) {
            at += skipped - 1;
        } else if (*at == '(' && depth == 0 && at > start && at[-1] != ':' &&
                   !string_starts_with(start, "decltype")) {
            return at[-1] == '>' ? start : name;
        } else if (strchr("<([{", *at)) {
            depth++;
        } else if (strchr(">)]}", *at)) {
            depth -= depth > 0;
        } else if (*at == ' ' && depth == 0 && at[1] != '(') {
            start = at + 1;
        } else if (*at == ' ' && depth == 0 && string_starts_with(at, " (anonymous")) {
            start = ++at;
            depth++;
        }
    }
    return name;
}

// Binaryen writes "(" as "\28".
static void unescape(char *name)
{
    char *out = name;
    for (const char *at = name; *at;) {
        bool is_escape =
            at[0] == '\\' && at[1] >= '2' && at[1] <= '7' && isxdigit((unsigned char)at[2]);
        *out++ = (char)(is_escape ? strtol((char[]){at[1], at[2], '\0'}, NULL, 16) : *at);
        at += is_escape ? 3 : 1;
    }
    *out = '\0';
}

// Optimisers tell their copies of a function apart by ".llvm.123", " (.1)" or " [clone .cold]".
static void drop_copy_mark(char *name)
{
    static const char *const MARKS[] = {" (.", " [clone .", ".llvm."};
    for (size_t i = 0; i < LENGTH_OF(MARKS); i++) {
        char *mark = strstr(name, MARKS[i]);
        if (mark && (i > 0 || mark[strlen(MARKS[i])] != '.'))
            *mark = '\0';
    }
    char *end = name + strlen(name);
    while (end > name && isdigit((unsigned char)end[-1]))
        end--;
    const char *hash = strrchr(name, ':');
    if (*end && end - name > 2 && strchr("._", end[-1]) &&
        (end[-2] == ')' || (hash && hash[1] == 'h' && strspn(hash + 2, "0123456789abcdef") == 16)))
        end[-1] = '\0';
}

static bool is_default(const char *pattern, struct buffer *arguments, size_t index)
{
    struct buffer expected = {0};
    for (; *pattern; pattern++) {
        if (*pattern == '$')
            buffer_text(&expected, buffer_string(&arguments[*++pattern - '0']));
        else
            buffer_byte(&expected, (uint8_t)*pattern);
    }
    bool is_equal = bytes_equal(buffer_bytes(&expected), buffer_bytes(&arguments[index]));
    buffer_free(&expected);
    return is_equal;
}

static size_t count_without_defaults(const char *template, struct buffer *arguments, size_t count)
{
    char *word = string_format(" %s ", template);
    for (size_t i = 0; i < LENGTH_OF(DEFAULTS); i++) {
        const struct defaults *row = &DEFAULTS[i];
        while (count > row->required && count - row->required <= LENGTH_OF(row->arguments) &&
               strstr(row->templates, word) && row->arguments[count - row->required - 1] &&
               is_default(row->arguments[count - row->required - 1], arguments, count - 1))
            count--;
    }
    free(word);
    return count;
}

// The name of the template that `text` ends with, if that is directly in std; or "".
static const char *standard_template(struct buffer *text)
{
    static const char STD[] = "std::";
    const char *all = buffer_string(text);
    size_t start = text->size;
    while (start > 0 && (is_word_byte(all[start - 1]) || all[start - 1] == ':'))
        start--;
    return string_starts_with(all + start, STD) ? all + start + strlen(STD) : "";
}

static void append_arguments(struct buffer *text, struct buffer *arguments, size_t count)
{
    static const char BASIC[] = "basic_";
    char *template = string_copy(standard_template(text));
    count = count_without_defaults(template, arguments, count);
    bool has_alias = count == 1 && string_starts_with(template, BASIC);
    size_t alias = 0;
    while (alias < LENGTH_OF(CHARACTERS) &&
           !(has_alias && string_equal(buffer_string(arguments), CHARACTERS[alias][0])))
        alias++;
    if (alias < LENGTH_OF(CHARACTERS)) {
        text->size -= strlen(template);
        buffer_printf(text, "%s%s", CHARACTERS[alias][1], template + strlen(BASIC));
    } else {
        buffer_byte(text, '<');
        // An empty parameter pack leaves an empty argument.
        for (size_t i = 0, shown = 0; i < count; i++)
            if (arguments[i].size)
                buffer_printf(text, "%s%s", shown++ ? ", " : "", buffer_string(&arguments[i]));
        buffer_byte(text, '>');
    }
    free(template);
}

// The size of an ABI tag or an inline namespace here, or 0.
static size_t noise_size(const char *at, struct buffer *text)
{
    if (string_starts_with(at, "[abi:") && strchr(at, ']'))
        return strcspn(at, "]") + 1;
    for (size_t i = 0; *at == '_' && i < LENGTH_OF(INLINE_NAMESPACES); i++)
        if (string_starts_with(at, INLINE_NAMESPACES[i]) &&
            string_ends_with(buffer_string(text), "std::"))
            return strlen(INLINE_NAMESPACES[i]);
    return string_starts_with(at, " >");
}

static const char *copy_part(struct buffer *text, const char *at, unsigned depth, bool is_last);

// From after a "<" to after its ">". NULL if there is none.
static const char *copy_arguments(struct buffer *text, const char *at, unsigned depth)
{
    struct buffer arguments[MAX_ARGUMENTS] = {0};
    size_t count = 0;
    for (;; at += strlen(", ")) {
        at = copy_part(&arguments[count], at, depth, count + 1 == MAX_ARGUMENTS);
        count++;
        if (!at || *at != ',')
            break;
    }
    if (at && *at)
        append_arguments(text, arguments, count);
    for (size_t i = 0; i < count; i++)
        buffer_free(&arguments[i]);
    return at && *at ? at + 1 : NULL;
}

// Copies a whole name, or at a depth above 0 one argument; the last takes in all that remain. Gives
// where it stopped, or NULL if the angle brackets do not pair up.
static const char *copy_part(struct buffer *text, const char *at, unsigned depth, bool is_last)
{
    const char *start = at;
    for (int brackets = 0; at && *at;) {
        bool ends = *at == '>' || (!is_last && brackets == 0 && string_starts_with(at, ", "));
        size_t kept = string_starts_with(at, "->") ? 2 : operator_size(start, at);
        size_t noise = noise_size(at, text);
        if (depth > 0 && ends)
            break;
        if (noise) {
            at += noise;
        } else if (*at == '<') {
            at = depth < MAX_NESTING ? copy_arguments(text, at + 1, depth + 1) : NULL;
        } else {
            brackets += (*at == '(') - (*at == ')');
            buffer_append(text, at, MAX_OF(kept, 1));
            at += MAX_OF(kept, 1);
        }
    }
    return at;
}

// A name that was cut, or is no C++, still loses what needs no pairing.
static void copy_flat(struct buffer *text, const char *at)
{
    while (*at) {
        size_t noise = noise_size(at, text);
        if (!noise)
            buffer_byte(text, (uint8_t)*at);
        at += MAX_OF(noise, 1);
    }
}

const char *readable_name(const char *name, struct arena *arena)
{
    char *plain = string_copy(name);
    unescape(plain);
    drop_copy_mark(plain);
    const char *demangled = string_equal(plain, name) ? name : demangle(bytes_of(plain), arena);
    struct buffer text = {0};
    if (!copy_part(&text, demangled, 0, true)) {
        text.size = 0;
        copy_flat(&text, demangled);
    }
    const char *readable = arena_string(arena, past_return_type(buffer_string(&text)));
    buffer_free(&text);
    free(plain);
    return readable;
}
