// Splits a debug file into sections, which need not make a valid module, and checks its build.
#include "symbols/wasm/debug_file.h"

// The bytes that the size before a function's body can take.
enum { MAX_SIZE_FIELD = 5 };

static bool split(struct wasm_module *file, struct error *error)
{
    struct cursor cursor = cursor_of(file->bytes);
    struct bytes header = {(const uint8_t *)WASM_HEADER, WASM_HEADER_SIZE};
    if (!bytes_equal(cursor_bytes(&cursor, WASM_HEADER_SIZE), header))
        return fail(error, "it is not a WebAssembly module");
    while (cursor_left(&cursor) && file->sections.count < WASM_MAX_SECTIONS) {
        size_t start = cursor_offset(&cursor);
        uint8_t id = cursor_byte(&cursor);
        struct cursor contents = cursor_of(cursor_sized(&cursor));
        struct bytes name = id == SECTION_CUSTOM ? cursor_sized(&contents) : (struct bytes){0};
        if (cursor.failed || contents.failed || id >= WASM_SECTION_COUNT)
            return fail(error, "the section at byte offset %zu is cut off or malformed", start);
        vec_push(&file->sections,
                 (struct wasm_section){id, name, cursor_bytes(&contents, cursor_left(&contents))});
    }
    return true;
}

static bool both_have(const struct wasm_section *a, const struct wasm_section *b)
{
    return a && b && a->payload.size && b->payload.size;
}

static bool differ(const struct wasm_section *a, const struct wasm_section *b)
{
    return both_have(a, b) && !bytes_equal(a->payload, b->payload);
}

// Whether every function that the DWARF places is the whole of a body in the module.
static bool has_same_functions(struct debug_info *info, const struct wasm_module *module)
{
    const struct wasm_section *code = wasm_find_section(module, SECTION_CODE);
    struct map start_by_end = {0};
    for (size_t i = module->imported[WASM_FUNCTION]; code && i < module->functions.count; i++) {
        struct bytes body = module->functions.items[i].body;
        uint32_t start = (uint32_t)(body.data - code->payload.data);
        map_set(&start_by_end, start + body.size, start);
    }
    size_t placed = 0;
    size_t fitting = 0;
    struct code_range range;
    for (size_t i = 0; debug_info_function(info, i, &range); i++) {
        uint32_t start = map_get(&start_by_end, range.end);
        placed += range.end > range.start;
        fitting +=
            start != NO_INDEX && start >= range.start && start - range.start <= MAX_SIZE_FIELD;
    }
    map_free(&start_by_end);
    return placed > 0 && fitting == placed;
}

static bool check_build(struct debug_file *file, const struct wasm_module *module,
                        struct error *error)
{
    static const enum wasm_section_id SHAPE[] = {SECTION_TYPE, SECTION_IMPORT, SECTION_FUNCTION};
    const struct wasm_section *ids[] = {wasm_find_custom(module, "build_id"),
                                        wasm_find_custom(&file->module, "build_id")};
    const struct wasm_section *code[] = {wasm_find_section(module, SECTION_CODE),
                                         wasm_find_section(&file->module, SECTION_CODE)};
    if (differ(ids[0], ids[1]))
        return fail(error, "it is from another build of the module: its build id differs");
    if (differ(code[0], code[1]))
        return fail(error, "it is from another build of the module: its code differs");
    bool has_code = both_have(code[0], code[1]);
    for (size_t i = 0; !has_code && i < LENGTH_OF(SHAPE); i++)
        if (differ(wasm_find_section(module, SHAPE[i]), wasm_find_section(&file->module, SHAPE[i])))
            return fail(error, "it is from another build of the module: its functions differ");

    if (wasm_find_custom(&file->module, ".debug_info"))
        file->info = debug_info_read(&file->module, error);
    if (has_code)
        return true;
    // An optimiser that runs after the linker moves the code, and keeps the build id.
    if (file->info)
        return has_same_functions(file->info, module) ||
               fail(error, "it is from another build of the module: its functions lie elsewhere");
    if (!HAS_LIBDW && !both_have(ids[0], ids[1]) && wasm_find_custom(&file->module, ".debug_info"))
        return false; // the error says what is missing
    return both_have(ids[0], ids[1]) ||
           fail(error, "it has no code, build id or readable DWARF to show which build it is from");
}

static struct bytes *read_names(struct bytes section, size_t function_count)
{
    struct bytes *names = memory_new(function_count + 1, sizeof *names);
    struct cursor cursor = cursor_of(section);
    while (cursor_left(&cursor)) {
        uint8_t id = cursor_byte(&cursor);
        struct cursor part = cursor_of(cursor_sized(&cursor));
        uint32_t left = id == FUNCTION_NAMES ? cursor_uleb32(&part) : 0;
        for (; left > 0 && !part.failed; left--) {
            uint32_t index = cursor_uleb32(&part);
            struct bytes name = cursor_sized(&part);
            if (!part.failed && index < function_count)
                names[index] = name;
        }
    }
    return names;
}

bool debug_file_read(struct debug_file *file, struct bytes bytes, const struct wasm_module *module,
                     struct error *error)
{
    *file = (struct debug_file){.module.bytes = bytes};
    bool read = split(&file->module, error) && check_build(file, module, error);
    const struct wasm_section *names = wasm_find_custom(&file->module, "name");
    if (read && names)
        file->names = read_names(names->payload, module->functions.count);
    if (read && (file->info || file->names))
        return true;
    if (read && !wasm_find_custom(&file->module, ".debug_info"))
        error_set(error, "it has no names and no DWARF");
    debug_file_free(file);
    return false;
}

void debug_file_free(struct debug_file *file)
{
    debug_info_free(file->info);
    free(file->names);
    wasm_module_free(&file->module);
    *file = (struct debug_file){0};
}
