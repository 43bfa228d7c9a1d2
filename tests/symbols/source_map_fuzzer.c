// Takes the input as a source map and as a script, and looks up places in both.
#include "base/url.h"
#include "symbols/place.h"
#include "symbols/source/bindings.h"
#include "symbols/source/callbacks.h"
#include "symbols/source/functions.h"
#include "symbols/source/lines.h"
#include "symbols/source/loaders.h"
#include "symbols/source/source_map.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void find_bindings(const struct tokens *tokens, uint32_t at)
{
    struct bytes name = token_word(tokens, at + 1);
    token_list lists[4] = {bindings_of_variable(tokens, at, NO_INDEX, name),
                           bindings_of_export(tokens, name), bindings_of_field(tokens, at, name)};
    lists[3] = bindings_of_key(tokens, lists, name);
    for (size_t i = 0; i < LENGTH_OF(lists); i++)
        vec_free(&lists[i]);
}

static void read_script(struct bytes text, struct position position)
{
    struct arena arena = {0};
    struct lines lines = lines_of(text);
    struct tokens tokens = tokens_of(lines.text);
    for (size_t offset = 0; offset < lines.text.size; offset += 1 + lines.text.size / 16) {
        enclosing_function(&tokens, offset);
        declaring_function_label(&tokens, offset, &arena);
        is_in_go_class(&tokens, offset);
        find_bindings(&tokens, token_at(&tokens, offset));
        lines_position(&lines, offset);
    }
    struct frame frame = {.line = position.line + 1, .column = position.column + 1};
    frame.source = lines_excerpt(&lines, &frame, &arena);
    if (frame.source)
        excerpt_word_size(&frame);
    tokens_free(&tokens);
    lines_free(&lines);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bytes input = {data, size};
    source_map_link(input);
    loader_of(input, "pyodide.js");
    read_script(input, (struct position){0, (uint32_t)size / 2});

    struct error error;
    struct source_map *map = source_map_parse(input, &error);
    for (uint32_t i = 0; map && i < 16; i++) {
        struct origin origin;
        if (!source_map_find(map, i / 4, i % 4 * 9, &origin))
            continue;
        char *url = origin_url(&origin, "http://host/js/app.js.map");
        short_url(url);
        free(url);
        if (origin.content)
            read_script(bytes_of(origin.content), (struct position){origin.line, origin.column});
    }
    source_map_free(map);
    return 0;
}
