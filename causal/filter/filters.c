// Keeps each rule under one word of its pattern, so that a URL meets only the few that might match.
#include "causal/filter/filters.h"

#include <ctype.h>
#include <libpsl.h>
#include <strings.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "base/cursor.h"
#include "base/url.h"
#include "causal/filter/pattern.h"

// A regular expression that takes more steps than this on a URL does not match it.
enum { REGEX_STEP_LIMIT = 100000 };

// The keyword of the rules that have none, which every URL meets.
enum { NO_KEYWORD = 0 };

static uint64_t keyword_of(struct bytes word)
{
    uint64_t hash = 1;
    for (size_t i = 0; i < word.size; i++)
        hash = hash * 131 + (uint64_t)tolower(word.data[i]);
    return hash;
}

static uint32_t count_under(const struct filters *filters, uint64_t keyword)
{
    uint32_t first = map_get(&filters->by_keyword, keyword);
    return first == NO_INDEX ? 0 : filters->all.items[first].depth;
}

static uint64_t rarest_keyword(const struct filters *filters, const struct rule *rule)
{
    uint64_t rarest = NO_KEYWORD;
    uint32_t least = UINT32_MAX;
    for (struct bytes word = {0}; !rule->is_regex && next_word(rule->pattern, &word);) {
        uint32_t count = count_under(filters, keyword_of(word));
        if (count < least && is_keyword(rule->pattern, word)) {
            rarest = keyword_of(word);
            least = count;
        }
    }
    return rarest;
}

static bool add_rule(struct filters *filters, struct rule rule)
{
    uint64_t keyword = rarest_keyword(filters, &rule);
    struct filter filter = {rule, map_get(&filters->by_keyword, keyword),
                            count_under(filters, keyword) + 1};
    if (rule.is_regex) {
        int code;
        PCRE2_SIZE offset;
        uint32_t flags = PCRE2_ALT_BSUX | PCRE2_ALLOW_EMPTY_CLASS | PCRE2_NEVER_UTF |
                         (rule.matches_case ? 0 : PCRE2_CASELESS);
        filter.regex = pcre2_compile((PCRE2_SPTR)rule.pattern, PCRE2_ZERO_TERMINATED, flags, &code,
                                     &offset, NULL);
        if (!filter.regex)
            return false;
        filters->regex_count++;
    }
    map_set(&filters->by_keyword, keyword, (uint32_t)filters->all.count);
    vec_push(&filters->all, filter);
    return true;
}

// Text pasted from a page or a word processor may be padded with no-break spaces, and lists that
// were joined have a byte-order mark at each seam.
static size_t padding_at(struct bytes text, bool at_end)
{
    static const char *const PADDING[] = {" ", "\t", "\r", "\xc2\xa0", "\xef\xbb\xbf", "\x1a"};
    for (size_t i = 0; i < LENGTH_OF(PADDING); i++) {
        size_t size = strlen(PADDING[i]);
        if (size <= text.size &&
            !memcmp(text.data + (at_end ? text.size - size : 0), PADDING[i], size))
            return size;
    }
    return 0;
}

static struct bytes take_line(struct cursor *text)
{
    const uint8_t *end = memchr(text->at, '\n', cursor_left(text));
    struct bytes line = cursor_bytes(text, end ? (size_t)(end - text->at) : cursor_left(text));
    if (end)
        cursor_byte(text);
    for (size_t size; (size = padding_at(line, false)); line.data += size)
        line.size -= size;
    for (size_t size; (size = padding_at(line, true));)
        line.size -= size;
    return line;
}

static bool is_web_page(struct bytes line)
{
    const char *text = (const char *)line.data;
    return line.size >= 5 && (!strncasecmp(text, "<!doc", 5) || !strncasecmp(text, "<html", 5));
}

bool filters_add(struct filters *filters, const char *name, struct bytes text, struct error *error)
{
    const char *list = arena_string(&filters->arena, name);
    struct cursor lines = cursor_of(text);
    for (uint32_t number = 1; cursor_left(&lines); number++) {
        struct bytes line = take_line(&lines);
        if (is_web_page(line))
            return fail(error, "%s is a web page, not a filter list\nSave the list as plain text.",
                        name);
        struct rule rule;
        enum line_kind kind = rule_parse(line, &filters->arena, &rule);
        rule.list = list;
        rule.line = number;
        if (kind == LINE_RULE && !add_rule(filters, rule))
            kind = LINE_INVALID;
        filters->lines[kind]++;
        if (filters->all.count > MAX_RULES)
            return fail(error, "%s:%u: the lists have more than %d rules", name, number, MAX_RULES);
        if (filters->regex_count > MAX_REGEX_RULES) {
            return fail(error, "%s:%u: the lists have more than %d regular expressions", name,
                        number, MAX_REGEX_RULES);
        }
    }
    return true;
}

// A request, as rules look at it.
struct subject {
    const char *url;
    char *lower_url;
    struct bytes document_host;
    unsigned content;
    enum party party;
    pcre2_match_data *regex_result;
    pcre2_match_context *regex_limits;
};

// Which rules matched it.
struct matches {
    const struct rule *important, *specific, *generic;
    bool is_excepted;
};

// The registrable domain, or the whole host if it is an address or has none.
static const char *site_of(const char *host)
{
    bool is_address = *host == '[' || !host[strspn(host, "0123456789.")];
    const char *site = is_address ? NULL : psl_registrable_domain(psl_builtin(), host);
    return site ? site : host;
}

static enum party party_of(struct bytes host, struct bytes document_host)
{
    char *one = memory_copy(host.data, host.size);
    char *other = memory_copy(document_host.data, document_host.size);
    bool is_same = string_equal(site_of(one), site_of(other));
    free(one);
    free(other);
    return is_same ? PARTY_FIRST : PARTY_THIRD;
}

static bool filter_matches(const struct filter *filter, const struct subject *subject)
{
    const struct rule *rule = &filter->rule;
    if (!(rule->contents & subject->content) || (rule->party && rule->party != subject->party) ||
        !rule_applies_on(rule, subject->document_host))
        return false;
    if (!rule->is_regex)
        return pattern_matches(rule->pattern,
                               rule->matches_case ? subject->url : subject->lower_url);
    return pcre2_match(filter->regex, (PCRE2_SPTR)subject->url, PCRE2_ZERO_TERMINATED, 0, 0,
                       subject->regex_result, subject->regex_limits) >= 0;
}

static void match_under(const struct filters *filters, uint64_t keyword,
                        const struct subject *subject, struct matches *matches)
{
    for (uint32_t i = map_get(&filters->by_keyword, keyword); i != NO_INDEX;
         i = filters->all.items[i].next) {
        const struct rule *rule = &filters->all.items[i].rule;
        if (!filter_matches(&filters->all.items[i], subject))
            continue;
        if (rule->is_exception)
            matches->is_excepted = true;
        else if (rule->is_important)
            matches->important = rule;
        else
            *(rule_is_generic(rule) ? &matches->generic : &matches->specific) = rule;
    }
}

static struct matches match(const struct filters *filters, const char *whole_url, unsigned content,
                            const char *document)
{
    char *url = memory_copy(whole_url, strnlen(whole_url, MAX_MATCHED_URL));
    struct subject subject = {url, string_copy(url), url_host(document), content};
    lower_case(subject.lower_url);
    subject.party = party_of(url_host(subject.lower_url), subject.document_host);
    subject.regex_result = pcre2_match_data_create(1, NULL);
    subject.regex_limits = pcre2_match_context_create(NULL);
    if (!subject.regex_result || !subject.regex_limits)
        memory_exhausted(sizeof subject);
    pcre2_set_match_limit(subject.regex_limits, REGEX_STEP_LIMIT);

    struct matches matches = {0};
    struct map seen = {0};
    match_under(filters, NO_KEYWORD, &subject, &matches);
    for (struct bytes word = {0}; next_word(url, &word);) {
        uint32_t count = (uint32_t)seen.count;
        if (map_get_or_set(&seen, keyword_of(word), count) == count)
            match_under(filters, keyword_of(word), &subject, &matches);
    }
    map_free(&seen);
    pcre2_match_data_free(subject.regex_result);
    pcre2_match_context_free(subject.regex_limits);
    free(subject.lower_url);
    free(url);
    return matches;
}

static bool document_is_excepted(const struct filters *filters, struct filter_query query,
                                 enum content content)
{
    return match(filters, query.tab, content, query.tab).is_excepted ||
           match(filters, query.document, content, query.tab).is_excepted;
}

const struct rule *filters_block(const struct filters *filters, struct filter_query query)
{
    struct matches matches = match(filters, query.url, query.content, query.document);
    const struct rule *rule = matches.is_excepted ? NULL
                              : matches.specific  ? matches.specific
                                                  : matches.generic;
    if (rule && !matches.specific && document_is_excepted(filters, query, CONTENT_GENERIC_BLOCK))
        rule = NULL;
    if (matches.important)
        rule = matches.important;
    return rule && !document_is_excepted(filters, query, CONTENT_DOCUMENT) ? rule : NULL;
}

void filters_free(struct filters *filters)
{
    for (size_t i = 0; i < filters->all.count; i++)
        pcre2_code_free(filters->all.items[i].regex);
    vec_free(&filters->all);
    map_free(&filters->by_keyword);
    arena_free(&filters->arena);
    *filters = (struct filters){0};
}
