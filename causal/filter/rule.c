// Splits a rule into its pattern and its options.
#include "causal/filter/rule.h"

#include <ctype.h>

// With the short names that uBlock Origin's lists use. Pop-ups, plug-ins and WebRTC are no requests
// that a trace has, and a rule for them alone is unsupported.
static const struct {
    const char *name;
    unsigned contents;
} CONTENT_OPTIONS[] = {
    {"script", CONTENT_SCRIPT},
    {"image", CONTENT_IMAGE},
    {"stylesheet", CONTENT_STYLESHEET},
    {"css", CONTENT_STYLESHEET},
    {"subdocument", CONTENT_SUBDOCUMENT},
    {"frame", CONTENT_SUBDOCUMENT},
    {"xmlhttprequest", CONTENT_XHR},
    {"xhr", CONTENT_XHR},
    {"websocket", CONTENT_WEBSOCKET},
    {"ping", CONTENT_PING},
    {"font", CONTENT_FONT},
    {"media", CONTENT_MEDIA},
    {"other", CONTENT_OTHER},
    {"document", CONTENT_DOCUMENT},
    {"doc", CONTENT_DOCUMENT},
    {"all", CONTENT_ANY_RESOURCE | CONTENT_DOCUMENT},
    {"genericblock", CONTENT_GENERIC_BLOCK},
    {"popup"},
    {"object"},
    {"webrtc"},
    {"elemhide"},
    {"generichide"},
};

struct contents {
    bool is_listed;
    unsigned listed;
    unsigned excluded;
};

void lower_case(char *text)
{
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

static bool is_cosmetic(const char *line)
{
    const char *mark = line + strcspn(line, "#/|@\"!");
    return *mark == '#' && mark[1 + MIN_OF(strspn(mark + 1, "@?$%"), 3)] == '#';
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    for (size_t size = strlen(text); size && strchr(" \t", text[size - 1]); size--)
        text[size - 1] = '\0';
    return text;
}

static bool take_option(const char *option, struct rule *rule, struct contents *contents)
{
    bool is_negated = *option == '~';
    const char *name = option + is_negated;
    for (size_t i = 0; i < LENGTH_OF(CONTENT_OPTIONS); i++) {
        if (string_equal(name, CONTENT_OPTIONS[i].name)) {
            contents->is_listed |= !is_negated;
            *(is_negated ? &contents->excluded : &contents->listed) |= CONTENT_OPTIONS[i].contents;
            return true;
        }
    }
    if (string_equal(name, "third-party") || string_equal(name, "3p"))
        rule->party = is_negated ? PARTY_FIRST : PARTY_THIRD;
    else if (string_equal(name, "first-party") || string_equal(name, "1p"))
        rule->party = is_negated ? PARTY_THIRD : PARTY_FIRST;
    else if (string_equal(name, "match-case"))
        rule->matches_case = !is_negated;
    else if (string_equal(option, "important"))
        rule->is_important = true;
    else if (string_starts_with(option, "domain=") || string_starts_with(option, "from="))
        rule->domains = strchr(option, '=') + 1;
    else
        return false;
    return true;
}

static bool take_options(char *options, struct rule *rule)
{
    struct contents contents = {0};
    lower_case(options);
    for (char *rest, *option = strtok_r(options, ",", &rest); option;
         option = strtok_r(NULL, ",", &rest)) {
        if (!take_option(trim(option), rule, &contents))
            return false;
    }
    rule->contents = (contents.is_listed ? contents.listed : rule->contents) & ~contents.excluded;
    return rule->contents && !strpbrk(rule->domains, "*/");
}

// A $ may also belong to the pattern, as at the end of a regular expression.
static char *find_options(char *text)
{
    char *dollar = strrchr(text, '$');
    if (!dollar)
        return NULL;
    const char *name = dollar + 1 + strspn(dollar + 1, " ~");
    const char *end = name;
    while (isalnum((unsigned char)*end) || *end == '-' || *end == '_')
        end++;
    return end > name && strchr("=, ", *end) ? dollar : NULL;
}

static enum line_kind take_pattern(char *pattern, struct rule *rule)
{
    size_t size = strlen(pattern);
    rule->is_regex = size > 2 && pattern[0] == '/' && pattern[size - 1] == '/';
    rule->pattern = pattern + rule->is_regex;
    if (rule->is_regex)
        pattern[size - 1] = '\0';
    else if (!rule->matches_case)
        lower_case(pattern);

    // No URL has a space in it: this is a line of a hosts file, or of prose.
    bool has_space = !rule->is_regex && strpbrk(pattern, " \t");
    return size > MAX_PATTERN_SIZE || has_space ? LINE_INVALID : LINE_RULE;
}

enum line_kind rule_parse(struct bytes line, struct arena *arena, struct rule *rule)
{
    if (!line.size || line.data[0] == '!' ||
        (line.data[0] == '[' && line.data[line.size - 1] == ']'))
        return LINE_COMMENT;
    *rule = (struct rule){
        .text = arena_text(arena, line), .domains = "", .contents = CONTENT_ANY_RESOURCE};
    if (is_cosmetic(rule->text))
        return LINE_COSMETIC;
    if (line.data[0] == '#' && (line.size == 1 || isspace(line.data[1])))
        return LINE_COMMENT;

    rule->is_exception = bytes_start_with(line, "@@");
    char *pattern = arena_string(arena, rule->text + (rule->is_exception ? 2 : 0));
    char *options = find_options(pattern);
    if (options)
        *options++ = '\0';
    if (options && !take_options(options, rule))
        return LINE_UNSUPPORTED;

    // It would match every request, which nobody means.
    if (!options && !pattern[strspn(pattern, "|")])
        return LINE_INVALID;
    return take_pattern(trim(pattern), rule);
}

static bool is_within(struct bytes host, const char *domain, size_t size)
{
    if (size == 0 || size > host.size)
        return false;
    const uint8_t *tail = host.data + host.size - size;
    return memcmp(tail, domain, size) == 0 && (size == host.size || tail[-1] == '.');
}

// The longest domain that holds the host decides.
bool rule_applies_on(const struct rule *rule, struct bytes host)
{
    bool applies = rule_is_generic(rule);
    size_t longest = 0;
    for (const char *domain = rule->domains; *domain; domain += *domain == '|') {
        bool is_excluded = *domain == '~';
        domain += is_excluded;
        size_t size = strcspn(domain, "|");
        if (size > longest && is_within(host, domain, size)) {
            longest = size;
            applies = !is_excluded;
        }
        domain += size;
    }
    return applies;
}

bool rule_is_generic(const struct rule *rule)
{
    for (const char *domain = rule->domains; *domain; domain += *domain == '|') {
        if (*domain != '~' && *domain != '|')
            return false;
        domain += strcspn(domain, "|");
    }
    return true;
}
