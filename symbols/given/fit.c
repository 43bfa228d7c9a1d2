// Counts the mappings that point where no compiler would have put one.
#include "symbols/given/fit.h"

#include <ctype.h>

#include "base/text.h"
#include "wasm/code.h"

enum {
    // Bundlers leave a few stray mappings. Code that has moved gives about one in three, so a short
    // stretch of the map is enough to tell.
    STRETCH = 100,
    MOST_STRAYS_A_STRETCH = 10,
    LEAST_FOR_A_STRAY = 20, // a map of fewer mappings may have none
    MAX_SIZE_FIELD = 5,     // the bytes that the size before a function's body can take
};

struct tally {
    size_t count;
    size_t strays;
    size_t strays_in_stretch;
    bool has_bad_stretch;
};

static void count_mapping(struct tally *tally, bool is_stray)
{
    if (tally->count++ % STRETCH == 0)
        tally->strays_in_stretch = 0;
    tally->strays += is_stray;
    tally->strays_in_stretch += is_stray;
    tally->has_bad_stretch |= tally->strays_in_stretch > MOST_STRAYS_A_STRETCH;
}

static bool check_tally(const struct tally *tally, const char *place, struct error *error)
{
    if (!tally->count)
        return fail(error, "it maps nothing");
    return (!tally->has_bad_stretch && tally->strays <= tally->count / LEAST_FOR_A_STRAY) ||
           fail(error, "it is from another build: %zu of its %zu mappings are not at %s",
                tally->strays, tally->count, place);
}

static bool is_word_byte(int byte)
{
    return byte >= 0 && (isalnum(byte) || byte == '_' || byte == '$');
}

static void tally_line(struct tally *tally, const struct source_map *map,
                       const struct lines *script, uint32_t line)
{
    struct cursor text = cursor_of(lines_text(script, line));
    uint32_t at = 0;
    uint32_t before = '\n';
    // Some tools map every character.
    for (uint32_t column = 0, next = UINT32_MAX; source_map_next(map, line, &column);
         next = ++column) {
        while (at < column && cursor_left(&text)) {
            before = utf8_next(&text);
            at += before > 0xffff ? 2 : 1;
        }
        bool splits_word =
            before < 0x80 && is_word_byte((int)before) && is_word_byte(cursor_peek(&text));
        struct origin origin;
        if (source_map_find(map, line, column, &origin))
            count_mapping(tally, line >= script->starts.count || at < column ||
                                     (splits_word && column != next));
    }
}

static struct bytes debug_id_in(struct bytes script)
{
    static const char KEY[] = "//# debugId=";
    enum { REACH = 1024 };
    for (size_t left = 1; left <= MIN_OF(script.size, REACH); left++) {
        struct bytes rest = {script.data + script.size - left, left};
        if (!bytes_start_with(rest, KEY))
            continue;
        struct bytes id = {rest.data + strlen(KEY), 0};
        while (id.size < left - strlen(KEY) && id.data[id.size] > ' ')
            id.size++;
        return id;
    }
    return (struct bytes){0};
}

bool check_script_map(const struct source_map *map, const struct lines *script, struct error *error)
{
    struct bytes id = debug_id_in(script->text);
    if (id.size && *source_map_debug_id(map))
        return bytes_are(id, source_map_debug_id(map)) ||
               fail(error, "it is from another build: its debug id differs");
    struct tally tally = {0};
    for (uint32_t line = 0; source_map_next_line(map, &line); line++)
        tally_line(&tally, map, script, line);
    return check_tally(&tally, "the start of a word of the script", error);
}

// A mapping may be anywhere in the head of a function, and at its end.
static void mark_instructions(const struct wasm_module *module, uint32_t function, bool *is_start)
{
    struct bytes body = module->functions.items[function].body;
    struct wasm_code code = wasm_code_of(module, function);
    uint32_t start = wasm_offset(module, body.data);
    for (uint32_t at = start - MAX_SIZE_FIELD; at <= wasm_offset(module, code.cursor.at); at++)
        is_start[at] = true;
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);)
        is_start[wasm_offset(module, instruction.bytes.data)] = true;
    is_start[start + body.size] = true;
}

bool check_module_map(const struct source_map *map, const struct wasm_module *module,
                      struct error *error)
{
    uint32_t second_line = 1;
    if (source_map_next_line(map, &second_line))
        return fail(error, "it is the map of a script");
    bool *is_start = memory_new(module->bytes.size + 1, sizeof *is_start);
    for (uint32_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++)
        mark_instructions(module, i, is_start);
    struct tally tally = {0};
    struct origin origin;
    for (uint32_t offset = 0; source_map_next(map, 0, &offset); offset++)
        if (source_map_find(map, 0, offset, &origin))
            count_mapping(&tally, offset > module->bytes.size || !is_start[offset]);
    free(is_start);
    return check_tally(&tally, "an instruction of the module", error);
}

bool check_neighbouring_module(struct bytes neighbour, const struct wasm_module *module,
                               struct error *error)
{
    struct wasm_module parsed;
    struct error unused;
    if (!wasm_module_parse(&parsed, neighbour, &unused))
        return true;
    const struct wasm_section *built = wasm_find_section(&parsed, SECTION_CODE);
    const struct wasm_section *ran = wasm_find_section(module, SECTION_CODE);
    bool differs = built && ran && !bytes_equal(built->payload, ran->payload);
    wasm_module_free(&parsed);
    return !differs ||
           fail(error, "it is from another build: the module beside it is not the one that ran");
}
