// A name is proven if a source map gives the same one to every token that is known to stand for it.
#include "symbols/mentions.h"

#include "base/text.h"
#include "base/url.h"
#include "symbols/scripts.h"
#include "symbols/source/bindings.h"
#include "symbols/source/callbacks.h"

// The tokens for one name.
struct sighting {
    const char *url;
    struct script_view script;
    token_list tokens;
};

// Where a token came from.
struct source {
    char *url;
    struct script_view file;
    size_t offset;
    const char *name; // the map's, or NULL
};

static uint32_t token_at_unit(const struct tokens *tokens, uint32_t unit)
{
    struct cursor cursor = cursor_of(tokens->text);
    for (uint64_t at = 0; at < unit && cursor_left(&cursor);)
        at += utf8_next(&cursor) > 0xffff ? 2 : 1;
    return token_at(tokens, cursor_offset(&cursor));
}

static struct sighting sight(struct scripts *scripts, const struct mention *mention)
{
    struct position start = {mention->line, mention->column};
    struct sighting seen = {mention->url, scripts_running(scripts, mention->url, start)};
    const struct tokens *tokens = seen.script.tokens;
    struct bytes name = bytes_of(mention->name);
    uint32_t first = token_at_unit(tokens, mention->start);
    if (mention->kind == MENTION_EXPORT)
        seen.tokens = bindings_of_export(tokens, name);
    else if (mention->kind == MENTION_TOP_VARIABLE)
        seen.tokens = bindings_of_variable(tokens, NO_INDEX, NO_INDEX, name);
    else if (mention->kind == MENTION_FIELD)
        seen.tokens = bindings_of_field(tokens, first, name);
    else if (first != NO_INDEX && mention->end > mention->start)
        seen.tokens =
            bindings_of_variable(tokens, first, token_at_unit(tokens, mention->end - 1), name);
    return seen;
}

// The caller frees its URL, which is NULL if the map does not cover the token.
static struct source source_of(struct scripts *scripts, const struct sighting *seen, uint32_t token)
{
    const struct linked_map *map = seen->script.map;
    struct position position =
        lines_position(seen->script.lines, seen->script.tokens->list.items[token].offset);
    struct origin origin;
    if (!map || !source_map_find(map->map, position.line, position.column, &origin))
        return (struct source){0};
    struct source source = {origin_url(&origin, map->base_url), .name = origin.name};
    source.file = scripts_original(scripts, &origin, source.url, seen->url);
    source.offset = lines_offset(source.file.lines, (struct position){origin.line, origin.column});
    return source;
}

// The original text must bear the map out. A bundler may have made "cache" into "cache$1", and a
// map need not name what kept its name.
static struct bytes proven_name(const struct source *source, struct bytes generated)
{
    struct bytes text = source->url ? source->file.lines->text : (struct bytes){0};
    if (!text.size)
        return bytes_of(source->name ? source->name : "");
    struct bytes word = {text.data + source->offset, 0};
    while (source->offset + word.size < text.size && is_word_byte(word.data[word.size]))
        word.size++;
    if (!source->name)
        return bytes_equal(word, generated) ? word : (struct bytes){0};
    bool fits = word.size <= strlen(source->name) &&
                memcmp(source->name, word.data, word.size) == 0 &&
                !source->name[word.size + strspn(source->name + word.size, "$0123456789")];
    return fits ? word : (struct bytes){0};
}

static const char *original_name(struct scripts *scripts, const struct sighting *seen,
                                 struct arena *arena)
{
    enum { MOST_CHECKED = 64 };
    struct bytes agreed = {0};
    for (size_t i = 0; i < MIN_OF(seen->tokens.count, MOST_CHECKED); i++) {
        struct source source = source_of(scripts, seen, seen->tokens.items[i]);
        struct bytes name =
            proven_name(&source, token_word(seen->script.tokens, seen->tokens.items[i]));
        free(source.url);
        if (agreed.size && name.size && !bytes_equal(name, agreed))
            return NULL;
        // A token that a compiler made up has no name, and says nothing either way.
        agreed = name.size ? name : agreed;
    }
    return agreed.size ? arena_text(arena, agreed) : NULL;
}

static const char *closure_of(const char *function, struct arena *arena)
{
    return function && *function ? arena_format(arena, "the closure of %s", function) : NULL;
}

// The words for where a variable is declared; NULL if those of the path are as good.
static const char *scope_of(struct scripts *scripts, const struct sighting *seen, bool is_proven,
                            const char *words, struct arena *arena)
{
    uint32_t token = seen->tokens.items[0];
    const struct tokens *tokens = seen->script.tokens;
    if (!seen->script.map && !seen->script.is_minified && strstr(words, "anonymous"))
        return closure_of(declaring_function_label(tokens, tokens->list.items[token].offset, arena),
                          arena);
    struct source source = is_proven ? source_of(scripts, seen, token) : (struct source){0};
    const char *scope = NULL;
    if (source.url && is_javascript_or_typescript(source.url) && source.file.tokens->list.count) {
        const char *function = declaring_function_label(source.file.tokens, source.offset, arena);
        const char *file = arena_text(arena, url_file_name(source.url));
        scope = !function   ? arena_format(arena, "the top scope of %s", file)
                : *function ? closure_of(function, arena)
                            : arena_format(arena, "an anonymous closure in %s", file);
    }
    free(source.url);
    return scope;
}

// Two classes of one object may have private fields of one name.
static void settle_fields(struct mention *mentions, const bool *is_seen, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < i; k++)
            if (mentions[k].offset == mentions[i].offset && is_seen[i] && is_seen[k] &&
                !(mentions[i].original && mentions[k].original &&
                  string_equal(mentions[i].original, mentions[k].original)))
                mentions[i].original = mentions[k].original = NULL;
}

void mentions_resolve(struct scripts *scripts, struct mention *mentions, size_t count,
                      struct arena *arena)
{
    struct sighting last = {0};
    struct mention *scope =
        count && mentions[count - 1].kind == MENTION_SCOPE ? &mentions[--count] : NULL;
    bool *is_seen = memory_new(count, sizeof *is_seen);
    for (size_t i = 0; i < count; i++) {
        struct mention *mention = &mentions[i];
        struct sighting seen = last;
        if (mention->kind == MENTION_KEY)
            seen.tokens =
                bindings_of_key(last.script.tokens, &last.tokens, bytes_of(mention->name));
        else
            seen = sight(scripts, mention);
        is_seen[i] = seen.tokens.count > 0;
        mention->original = original_name(scripts, &seen, arena);
        if (scope && is_seen[i] && mention->kind <= MENTION_EXPORT)
            scope->original = scope_of(scripts, &seen, mention->original, scope->name, arena);
        if (is_seen[i] || i == 0 || mentions[i - 1].offset != mention->offset) {
            vec_free(&last.tokens);
            last = seen;
        }
    }
    settle_fields(mentions, is_seen, count);
    vec_free(&last.tokens);
    free(is_seen);
}
