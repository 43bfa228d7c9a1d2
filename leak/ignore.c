// Parses ignore rules, and matches them against leaks.
#include "leak/ignore.h"

#include <ctype.h>
#include <strings.h>

#include "base/url.h"
#include "leak/identity.h"

static const char *const KIND_NAMES[] = {"id", "path", "function", "file"};

static struct bytes trimmed(const char *start, const char *end)
{
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    return (struct bytes){(const uint8_t *)start, (size_t)(end - start)};
}

// A path may hold "#save", so a comment after a rule needs a space on both sides of its "#".
static struct bytes without_comment(struct bytes line)
{
    const char *start = (const char *)line.data;
    size_t size = bytes_start_with(line, "#") ? 0 : line.size;
    for (size_t at = 1; at < size; at++)
        if (start[at] == '#' && isspace(line.data[at - 1]) &&
            (at + 1 == size || isspace(line.data[at + 1])))
            size = at;
    return trimmed(start, start + size);
}

static bool is_id(const char *text)
{
    return strlen(text) == LEAK_ID_LENGTH &&
           strspn(text, "0123456789abcdefABCDEF") == LEAK_ID_LENGTH;
}

static uint64_t number_of_id(const char *id)
{
    return strtoull(id, NULL, 16);
}

static void keep_rule(struct ignore_list *list, struct ignore_rule rule)
{
    uint32_t index = (uint32_t)list->rules.count;
    rule.same_id = NO_INDEX;
    if (rule.kind == IGNORE_ID) {
        rule.same_id = map_get(&list->rule_by_id, number_of_id(rule.pattern));
        map_set(&list->rule_by_id, number_of_id(rule.pattern), index);
    } else {
        vec_push(&list->with_pattern, index);
    }
    vec_push(&list->rules, rule);
}

static bool add_rule(struct ignore_list *list, const char *text, unsigned line, struct error *error)
{
    struct ignore_rule rule = {IGNORE_ID, text, line};
    const char *colon = strchr(text, ':');
    struct bytes name = trimmed(text, colon ? colon : text);
    for (size_t kind = 0; colon && kind < LENGTH_OF(KIND_NAMES); kind++) {
        if (name.size != strlen(KIND_NAMES[kind]) ||
            strncasecmp(text, KIND_NAMES[kind], name.size) != 0)
            continue;
        rule.kind = (enum ignore_kind)kind;
        rule.pattern = arena_text(&list->arena, trimmed(colon + 1, colon + strlen(colon)));
    }
    if (rule.kind == IGNORE_ID ? !is_id(rule.pattern) : !*rule.pattern) {
        error_set(error, "line %u: \"%.200s\" is not a rule", line, text);
        error_hint(error, "Write a leak's id, path:PATTERN, function:PATTERN or file:PATTERN; "
                          "start a comment with \"# \".");
        return false;
    }
    keep_rule(list, rule);
    return true;
}

// A rule that was copied from a web page may have no-break spaces.
static const char *with_plain_spaces(struct arena *arena, const char *text)
{
    static const char NO_BREAK_SPACE[] = "\xc2\xa0";
    char *plain = arena_string(arena, text);
    char *out = plain;
    while (*text) {
        bool is_no_break = string_starts_with(text, NO_BREAK_SPACE);
        *out++ = (char)(is_no_break ? ' ' : *text);
        text += is_no_break ? strlen(NO_BREAK_SPACE) : 1;
    }
    *out = '\0';
    return plain;
}

bool ignore_list_parse(struct ignore_list *list, const char *text, struct error *error)
{
    text = with_plain_spaces(&list->arena, text);
    for (unsigned line = 1; *text; line++) {
        const char *end = text + strcspn(text, "\n");
        struct bytes rule = without_comment(trimmed(text, end));
        if (rule.size && !add_rule(list, arena_text(&list->arena, rule), line, error))
            return false;
        text = end + (*end == '\n');
    }
    return true;
}

// Only "*" is special, since paths are full of brackets and question marks.
static bool glob_matches(const char *pattern, struct bytes text)
{
    const char *after_star = NULL;
    size_t star_end = 0;
    for (size_t at = 0; at < text.size;) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = at;
        } else if (*pattern && (uint8_t)*pattern == text.data[at]) {
            pattern++;
            at++;
        } else if (after_star) {
            pattern = after_star;
            at = ++star_end;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

// Whether the pattern matches all of `text`, or all that follows one of its separators.
static bool tail_matches(const char *pattern, struct bytes text, const char *separators)
{
    for (size_t at = 0; at < text.size; at++)
        if ((at == 0 || strchr(separators, text.data[at - 1])) &&
            glob_matches(pattern, (struct bytes){text.data + at, text.size - at}))
            return true;
    return false;
}

static bool file_matches(const char *pattern, const char *url)
{
    return tail_matches(pattern, url_without_query(url), "/\\");
}

static bool function_matches(const char *pattern, const char *name)
{
    struct bytes without_parameters = {(const uint8_t *)name, strcspn(name, "(")};
    return glob_matches(pattern, bytes_of(name)) || tail_matches(pattern, without_parameters, ".:");
}

static bool frame_matches(const struct ignore_rule *rule, const struct frame *frame)
{
    if (rule->kind == IGNORE_FILE)
        return file_matches(rule->pattern, frame->url) ||
               (frame->module && file_matches(rule->pattern, frame->module));
    // A rule with a "*" that was written for functions must not take in labels such as "x in
    // Chart".
    return function_matches(rule->pattern, frame->function) ||
           (frame->label && (frame->module || strchr(rule->pattern, ' ')) &&
            function_matches(rule->pattern, frame->label));
}

static bool any_path_matches(const char *pattern, const char *const *paths, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (glob_matches(pattern, bytes_of(paths[i])))
            return true;
    return false;
}

static bool pattern_matches(const struct ignore_rule *rule, const struct leak *leak)
{
    if (rule->kind == IGNORE_PATH)
        return any_path_matches(rule->pattern, leak->paths, leak->path_count) ||
               any_path_matches(rule->pattern, leak->raw_paths, leak->raw_path_count);
    const struct leak_stack *main_stack = leak_main_stack(leak);
    for (size_t i = 0; main_stack && i < main_stack->stack.count; i++)
        if (frame_matches(rule, &main_stack->stack.frames[i]))
            return true;
    return false;
}

static bool use_id(struct ignore_list *list, const char *id)
{
    struct ignore_rule *rules = list->rules.items;
    uint32_t at = id && is_id(id) ? map_get(&list->rule_by_id, number_of_id(id)) : NO_INDEX;
    bool matched = at != NO_INDEX;
    for (; at != NO_INDEX && !rules[at].used; at = rules[at].same_id)
        rules[at].used = true;
    return matched;
}

bool ignore_list_matches(struct ignore_list *list, const struct leak *leak)
{
    struct ignore_rule *rules = list->rules.items;
    bool matched = use_id(list, leak->id);
    matched |= use_id(list, leak->defect);
    for (size_t i = 0; i < list->with_pattern.count; i++) {
        struct ignore_rule *rule = &rules[list->with_pattern.items[i]];
        if (pattern_matches(rule, leak))
            matched = rule->used = true;
    }
    return matched;
}

void ignore_list_free(struct ignore_list *list)
{
    vec_free(&list->rules);
    vec_free(&list->with_pattern);
    map_free(&list->rule_by_id);
    arena_free(&list->arena);
}
