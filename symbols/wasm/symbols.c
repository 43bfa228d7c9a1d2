// Names a Wasm frame from DWARF, else the name section, else the exports.
#include "symbols/wasm/symbols.h"

#include "symbols/wasm/debug_file.h"
#include "symbols/wasm/demangle.h"

static struct bytes sized_contents(const struct wasm_module *module, const char *name)
{
    const struct wasm_section *section = wasm_find_custom(module, name);
    if (!section)
        return (struct bytes){0};
    struct cursor cursor = cursor_of(section->payload);
    return cursor_sized(&cursor);
}

bool wasm_symbols_read(struct wasm_symbols *symbols, struct bytes module, struct error *error)
{
    *symbols = (struct wasm_symbols){0};
    struct wasm_module parsed;
    if (!wasm_module_parse(&parsed, module, error))
        return false;
    symbols->module = parsed;
    symbols->go = go_symbols_read(&parsed);
    for (uint32_t i = 0; i < parsed.exports.count; i++)
        if (parsed.exports.items[i].kind == WASM_FUNCTION)
            map_get_or_set(&symbols->export_by_function, parsed.exports.items[i].index, i);
    symbols->source_map_url = sized_contents(&parsed, "sourceMappingURL");
    if (!wasm_find_custom(&parsed, ".debug_info")) {
        symbols->debug_file_url = sized_contents(&parsed, "external_debug_info");
        return true;
    }
    symbols->debug_info = debug_info_read(&parsed, error);
    return symbols->debug_info != NULL;
}

bool wasm_symbols_add_debug_file(struct wasm_symbols *symbols, struct bytes bytes,
                                 struct error *error)
{
    struct debug_file file;
    if (!debug_file_read(&file, bytes, &symbols->module, error))
        return false;
    wasm_symbols_add_names(symbols, file.names);
    symbols->has_unread_dwarf |= !HAS_LIBDW && wasm_find_custom(&file.module, ".debug_info");
    if (file.info) {
        debug_info_free(symbols->debug_info);
        symbols->debug_info = file.info;
        symbols->debug_files++;
        file.info = NULL;
    }
    debug_file_free(&file);
    return true;
}

void wasm_symbols_add_names(struct wasm_symbols *symbols, const struct bytes *names)
{
    for (size_t i = 0; names && i < symbols->module.functions.count; i++)
        if (!symbols->module.functions.items[i].name.size)
            symbols->module.functions.items[i].name = names[i];
}

bool wasm_symbols_append_named(const struct wasm_symbols *symbols, struct buffer *module)
{
    const struct wasm_module *parsed = &symbols->module;
    struct buffer names = {0};
    size_t count = 0;
    for (size_t i = 0; i < parsed->functions.count; i++)
        count += parsed->functions.items[i].name.size > 0;
    if (!count || wasm_find_custom(parsed, "name"))
        return false;
    buffer_uleb(&names, count);
    for (size_t i = 0; i < parsed->functions.count; i++) {
        if (parsed->functions.items[i].name.size) {
            buffer_uleb(&names, i);
            buffer_sized(&names, parsed->functions.items[i].name);
        }
    }
    struct buffer section = {0};
    buffer_sized(&section, bytes_of("name"));
    buffer_byte(&section, FUNCTION_NAMES);
    buffer_sized(&section, buffer_bytes(&names));
    buffer_append(module, parsed->bytes.data, parsed->bytes.size);
    buffer_byte(module, SECTION_CUSTOM);
    buffer_sized(module, buffer_bytes(&section));
    buffer_free(&names);
    buffer_free(&section);
    return true;
}

const char *wasm_symbols_lack(const struct wasm_symbols *symbols)
{
    if (symbols->has_unread_dwarf)
        return "libdw, so it cannot read DWARF";
    for (size_t i = 0; !HAS_LIBIBERTY && i < symbols->module.functions.count; i++)
        if (demangle_lacks_library(symbols->module.functions.items[i].name))
            return "libiberty, so C++ and Rust names stay mangled";
    return NULL;
}

static struct bytes declared_name(const struct wasm_module *module, uint32_t index)
{
    return index < module->functions.count ? module->functions.items[index].name
                                           : (struct bytes){0};
}

struct bytes wasm_symbols_export_name(const struct wasm_symbols *symbols, size_t export)
{
    if (symbols->export_names && symbols->export_names[export].size)
        return symbols->export_names[export];
    return symbols->module.exports.items[export].name;
}

static struct frame named(const struct wasm_symbols *symbols, struct frame frame,
                          struct arena *arena)
{
    struct bytes name = declared_name(&symbols->module, frame.index);
    frame.library = !name.size;
    uint32_t export = map_get(&symbols->export_by_function, frame.index);
    if (!name.size && export != NO_INDEX)
        name = wasm_symbols_export_name(symbols, export);
    frame.function = demangle(name.size ? name : bytes_of(frame.function), arena);
    frame.line = frame.column = 0;
    return frame;
}

struct stack wasm_symbols_resolve(const struct wasm_symbols *symbols, const struct frame *frame,
                                  struct arena *arena)
{
    struct frame outer = named(symbols, *frame, arena);
    const struct wasm_section *code = wasm_find_section(&symbols->module, SECTION_CODE);
    uint32_t code_start = code ? wasm_offset(&symbols->module, code->payload.data) : UINT32_MAX;
    struct stack stack = {0};
    if (symbols->debug_info && frame->offset >= code_start)
        stack = debug_info_find(symbols->debug_info, frame->offset - code_start, arena);
    else if (symbols->go)
        stack = go_symbols_find(symbols->go, frame, arena);
    if (!stack.count)
        return (struct stack){arena_copy(arena, &outer, 1, sizeof outer), 1};

    for (size_t i = 0; i < stack.count; i++) {
        struct frame found = stack.frames[i];
        struct frame *result = &stack.frames[i];
        *result = outer;
        if (*found.function || i + 1 < stack.count)
            result->function = found.function;
        if (*found.url) {
            result->url = found.url;
            result->line = found.line;
            result->column = found.column;
            result->library = found.library;
        }
    }
    return stack;
}

void wasm_symbols_free(struct wasm_symbols *symbols)
{
    debug_info_free(symbols->debug_info);
    go_symbols_free(symbols->go);
    free(symbols->export_names);
    map_free(&symbols->export_by_function);
    wasm_module_free(&symbols->module);
}
