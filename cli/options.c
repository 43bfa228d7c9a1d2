// Parses options and their values.
#include "cli/options.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "cli/nearest.h"

enum { LONGEST_SECONDS = 365 * 24 * 3600 };

struct parser {
    const struct command *command;
    struct words words;
    size_t next;
    struct invocation *invocation;
};

static void add_word(struct parser *parser, struct words *list, const char *word)
{
    if (!list->items)
        list->items = arena_new(&parser->invocation->arena, parser->words.count, sizeof(char *));
    list->items[list->count++] = word;
}

static bool is_allowed(const struct option *option, const char *value)
{
    if (!strchr(option->value, '|'))
        return true;
    for (const char *choice = option->value; *choice;) {
        size_t size = strcspn(choice, "|");
        if (bytes_are((struct bytes){(const uint8_t *)choice, size}, value))
            return true;
        choice += size + (choice[size] == '|');
    }
    return false;
}

static bool store_whole_number(const struct option *option, const char *value, void *field,
                               struct error *error)
{
    long least = option->type == OPTION_COUNT;
    char *end;
    errno = 0;
    long number = strtol(value, &end, 10);
    if (end == value || *end || errno || number < least || number > INT_MAX)
        return fail(error, "--%s takes a whole number from %ld, not '%s'", option->name, least,
                    value);
    if (option->type == OPTION_COUNT)
        *(unsigned *)field = (unsigned)number;
    else
        *(long *)field = number;
    return true;
}

static bool store_seconds(const struct option *option, const char *value, double *field,
                          struct error *error)
{
    char *end;
    *field = strtod(value, &end);
    if (*field > 0 && *field <= LONGEST_SECONDS && (!*end || string_equal(end, "s")))
        return true;
    return fail(error, "--%s takes seconds above 0, such as 2.5, not '%s'", option->name, value);
}

static bool store(struct parser *parser, const struct option *option, const char *value,
                  void *field, struct error *error)
{
    if (!*value)
        return fail(error, "--%s needs a value: %s", option->name, option->value);
    if (!is_allowed(option, value))
        return fail(error, "--%s takes one of %s, not '%s'", option->name, option->value, value);
    if (option->type == OPTION_COUNT || option->type == OPTION_INDEX)
        return store_whole_number(option, value, field, error);
    if (option->type == OPTION_SECONDS)
        return store_seconds(option, value, field, error);
    if (option->type == OPTION_LIST)
        add_word(parser, field, value);
    else
        *(const char **)field = value;
    return true;
}

// `joined` is a value that stood in the option's own word, or NULL.
static bool take_option(struct parser *parser, const struct option *option, size_t offset,
                        const char *joined, struct error *error)
{
    void *field = (char *)parser->invocation->settings + offset;
    if (option->type == OPTION_FLAG) {
        *(bool *)field = true;
        return !joined || fail(error, "--%s takes no value", option->name);
    }
    if (!joined)
        joined = parser->next < parser->words.count ? parser->words.items[parser->next++] : "";
    return store(parser, option, joined, field, error);
}

static bool parse_option(struct parser *parser, const char *word, struct error *error)
{
    bool is_long = word[1] == '-';
    const char *start = word + 1 + is_long;
    struct bytes name = {(const uint8_t *)start, strcspn(start, "=")};
    struct nearest nearest = {.typed = arena_text(&parser->invocation->arena, name)};
    const struct option *option;
    size_t offset;
    for (size_t i = 0; (option = command_option(parser->command, i, &offset)); i++) {
        if (is_long && bytes_are(name, option->name))
            return take_option(parser, option, offset,
                               start[name.size] ? start + name.size + 1 : NULL, error);
        if (!is_long && option->letter == *start && !bytes_are(name, option->name))
            return take_option(parser, option, offset, start[1] ? start + 1 : NULL, error);
        nearest_offer(&nearest, option->name);
    }
    nearest_offer(&nearest, "help");
    error_set(error, "%s has no option %s", parser->command->name, word);
    if (nearest.best)
        error_hint(error, "Did you mean --%s?", nearest.best);
    else
        error_hint(error, "See: wcause %s --help", parser->command->name);
    return false;
}

static bool check_arguments(const struct command *command, struct words arguments,
                            struct error *error)
{
    if (arguments.count < command->least_arguments)
        error_set(error, "%s needs %s", command->name, command->arguments);
    else if (arguments.count > command->most_arguments)
        error_set(error, "%s did not expect '%s'", command->name,
                  arguments.items[command->most_arguments]);
    else
        return true;
    error_hint(error, "See: wcause %s --help", command->name);
    return false;
}

static void *new_settings(const struct command *command, struct arena *arena)
{
    char *settings = arena_new(arena, 1, command->settings_size);
    const struct option *option;
    size_t offset;
    for (size_t i = 0; (option = command_option(command, i, &offset)); i++) {
        if (option->type == OPTION_INDEX)
            *(long *)(settings + offset) = -1;
    }
    return settings;
}

bool options_parse(const struct command *command, struct words words, struct invocation *invocation,
                   struct error *error)
{
    struct parser parser = {command, words, 0, invocation};
    invocation->settings = new_settings(command, &invocation->arena);
    bool options_ended = false;
    while (parser.next < words.count) {
        const char *word = words.items[parser.next++];
        if (options_ended || word[0] != '-' || !word[1]) {
            add_word(&parser, &invocation->arguments, word);
        } else if (string_equal(word, "--")) {
            options_ended = true;
        } else if (string_equal(word, "--help") || string_equal(word, "-h")) {
            invocation->wants_help = true;
            return true;
        } else if (!parse_option(&parser, word, error)) {
            return false;
        }
    }
    return check_arguments(command, invocation->arguments, error);
}
