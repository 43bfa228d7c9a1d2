// Splits a module into its sections, and checks that they agree.
#include "wasm/sections.h"

static const char *const SECTION_NAMES[WASM_SECTION_COUNT] = {
    "custom", "type",  "import",  "function", "table", "memory",     "global",
    "export", "start", "element", "code",     "data",  "data count", "tag",
};

static bool report(const struct parser *parser, const char *section, struct error *error)
{
    size_t offset = cursor_offset(&parser->cursor);
    return fail(error, "at byte offset %zu (0x%zx)%s%s%s: %s", offset, offset,
                section ? ", in the " : "", section ? section : "", section ? " section" : "",
                parser->problem[0] ? parser->problem : "an entry is cut off or malformed");
}

static void read_header(struct parser *parser)
{
    struct bytes bytes = parser->module->bytes;
    if (bytes.size > WASM_MAX_MODULE_SIZE)
        parser_reject(parser, bytes.data + WASM_MAX_MODULE_SIZE, "a module may have 1 GiB at most");
    else if (bytes.size < WASM_HEADER_SIZE || memcmp(bytes.data, WASM_HEADER, 4) != 0)
        parser_reject(parser, bytes.data, "no WebAssembly header: this is not a binary module");
    else if (memcmp(bytes.data, WASM_HEADER, WASM_HEADER_SIZE) != 0)
        parser_reject(parser, bytes.data + 4, "not version 1: a component is not a core module");
    cursor_bytes(&parser->cursor, WASM_HEADER_SIZE);
}

// Reads a section's id and size. `rank` is the first place in the order that is still free.
static struct wasm_section read_frame(struct parser *file, size_t *rank)
{
    const uint8_t *start = file->cursor.at;
    uint8_t id = cursor_byte(&file->cursor);
    uint32_t size = wasm_read_u32(&file->cursor);
    if (id >= WASM_SECTION_COUNT) {
        parser_reject(file, start, "unknown section %u", id);
    } else if (size > cursor_left(&file->cursor)) {
        parser_reject(file, start, "the %s section needs %u bytes, but the file ends after %zu",
                      SECTION_NAMES[id], size, cursor_left(&file->cursor));
    } else if (file->module->sections.count == WASM_MAX_SECTIONS) {
        parser_reject(file, start, "more sections than the limit of %d", WASM_MAX_SECTIONS);
    } else if (id != SECTION_CUSTOM) {
        while (*rank < LENGTH_OF(WASM_SECTION_ORDER) && WASM_SECTION_ORDER[*rank] != id)
            ++*rank;
        if (++*rank > LENGTH_OF(WASM_SECTION_ORDER))
            parser_reject(file, start, "the %s section is out of order", SECTION_NAMES[id]);
    }
    struct bytes payload = cursor_bytes(&file->cursor, size);
    return (struct wasm_section){id, .payload = payload,
                                 .whole = {start, (size_t)(file->cursor.at - start)}};
}

static bool read_section(struct wasm_module *module, struct wasm_section section,
                         struct error *error)
{
    struct parser parser = {module, wasm_cursor(module, section.payload)};
    if (section.id == SECTION_CUSTOM) {
        section.name = parser_name(&parser);
        section.payload = cursor_bytes(&parser.cursor, cursor_left(&parser.cursor));
    } else {
        parse_section(&parser, section.id);
    }
    if (cursor_left(&parser.cursor) > 0)
        parser_reject(&parser, parser.cursor.at, "bytes follow the last entry");
    vec_push(&module->sections, section);
    module->has_data_count |= section.id == SECTION_DATA_COUNT;
    return !parser.cursor.failed || report(&parser, SECTION_NAMES[section.id], error);
}

static void check_counts(struct parser *file)
{
    const struct wasm_module *module = file->module;
    if (module->functions.count > module->imported[WASM_FUNCTION] &&
        !wasm_find_section(module, SECTION_CODE))
        parser_reject(file, file->cursor.at, "the code section is missing");
    const struct wasm_section *declared = wasm_find_section(module, SECTION_DATA_COUNT);
    if (!declared)
        return;
    struct cursor count = cursor_of(declared->payload);
    if (wasm_read_u32(&count) != module->data.count)
        parser_reject(file, declared->payload.data, "the data count is not that of the segments");
}

static bool read_module(struct wasm_module *module, struct error *error)
{
    struct parser file = {module, wasm_cursor(module, module->bytes)};
    read_header(&file);
    size_t rank = 0;
    while (cursor_left(&file.cursor) > 0) {
        struct wasm_section section = read_frame(&file, &rank);
        if (!file.cursor.failed && !read_section(module, section, error))
            return false;
    }
    check_counts(&file);
    return !file.cursor.failed || report(&file, NULL, error);
}

bool wasm_module_parse(struct wasm_module *module, struct bytes bytes, struct error *error)
{
    *module = (struct wasm_module){.bytes = bytes.data ? bytes : bytes_of(""), .start = NO_INDEX};
    if (!read_module(module, error)) {
        wasm_module_free(module);
        return false;
    }
    const struct wasm_section *names = wasm_find_custom(module, "name");
    if (names)
        parse_names(module, names->payload);
    return true;
}
