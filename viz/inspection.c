// Writes what `inspect` learns of a module, as text or JSON.
#include "viz/inspection.h"

#include "viz/json.h"
#include "viz/terminal.h"
#include "viz/units.h"
#include "wasm/heap/find.h"
#include "wasm/proposals.h"

static const char *const SOURCES[] = {"trial", "name", "user"};
static const char *const SOURCE_PHRASES[] = {"found by running its code in a scratch instance",
                                             "found by its names", "as you named it"};

// "" where the function has none.
static const char *name_of(const struct inspection *inspection, uint32_t function,
                           struct arena *arena)
{
    const struct wasm_module *module = &inspection->symbols.module;
    struct frame frame = {.function = "", .url = "", .module = "", .index = function};
    frame.offset = wasm_offset(module, module->functions.items[function].body.data);
    struct stack frames = wasm_symbols_resolve(&inspection->symbols, &frame, arena);
    return frames.frames[frames.count - 1].function;
}

static void label(const struct terminal *out, const char *text)
{
    terminal_print(out, STYLE_FAINT, "%-12s", text);
}

static void print_features(const struct terminal *out, uint32_t features)
{
    label(out, "features");
    const char *separator = "";
    for (enum wasm_feature feature = 0; feature < WASM_FEATURE_COUNT; feature++) {
        if (features >> feature & 1) {
            terminal_print(out, STYLE_PLAIN, "%s%s", separator, wasm_feature_name(feature));
            separator = ", ";
        }
    }
    terminal_print(out, STYLE_PLAIN, "%s\n", features ? "" : "none beyond WebAssembly 1.0");
}

static void print_memories(const struct terminal *out, const struct wasm_module *module)
{
    for (size_t i = 0; i < module->memories.count; i++) {
        const struct wasm_limits *limits = &module->memories.items[i];
        label(out, "memory");
        terminal_print(out, STYLE_PLAIN, "%s",
                       in_bytes((double)limits->minimum * WASM_PAGE_SIZE).text);
        if (limits->has_maximum)
            terminal_print(out, STYLE_PLAIN, ", up to %s",
                           in_bytes((double)limits->maximum * WASM_PAGE_SIZE).text);
        terminal_print(out, STYLE_PLAIN, "%s%s%s\n", limits->is_64 ? ", 64-bit" : "",
                       limits->shared ? ", shared" : "",
                       i < module->imported[WASM_MEMORY] ? ", imported" : "");
    }
}

static void print_link(const struct terminal *out, const char *what, struct bytes url,
                       struct arena *arena)
{
    if (!url.size)
        return;
    terminal_print(out, STYLE_PLAIN, "; %s at ", what);
    terminal_quote(out, STYLE_PLACE, arena_text(arena, url));
}

static void print_debug_info(const struct terminal *out, const struct inspection *inspection,
                             struct arena *arena)
{
    label(out, "debug info");
    if (inspection->named_functions)
        terminal_print(out, STYLE_PLAIN, "names of %s",
                       in_count(inspection->named_functions, "function").text);
    else
        terminal_print(out, STYLE_PLAIN, "no function names");
    if (inspection->symbols.debug_info)
        terminal_print(out, STYLE_PLAIN, "; DWARF");
    print_link(out, "DWARF", inspection->symbols.debug_file_url, arena);
    print_link(out, "a source map", inspection->symbols.source_map_url, arena);
    terminal_print(out, STYLE_PLAIN, "\n");
}

static void print_function(const struct terminal *out, const struct inspection *inspection,
                           const struct allocator_function *entry, struct arena *arena)
{
    terminal_print(out, STYLE_FAINT, "  %-10s", ALLOCATOR_ROLE_NAMES[entry->role]);
    terminal_print(out, STYLE_STRONG, "%u", entry->index);
    terminal_print(out, STYLE_PLAIN, "(");
    for (const char *letter = entry->parameters; *letter; letter++)
        terminal_print(out, STYLE_PLAIN, "%s%s", letter > entry->parameters ? "," : "",
                       allocator_parameter_word(*letter));
    const char *name = name_of(inspection, entry->index, arena);
    terminal_print(out, STYLE_PLAIN, ")%s", *name ? "  " : "");
    terminal_quote(out, STYLE_PLACE, name);
    terminal_print(out, STYLE_FAINT, "%s\n", entry->forwards ? "  (a wrapper)" : "");
}

static void print_allocator(const struct terminal *out, const struct inspection *inspection,
                            struct arena *arena)
{
    const struct allocator *allocator = &inspection->allocator;
    label(out, "allocator");
    if (!allocator->functions.count) {
        terminal_print(out, STYLE_WARNING, "none");
        terminal_print(out, STYLE_PLAIN, ": %s\n", allocator_absence(&inspection->symbols.module));
        return;
    }
    terminal_print(out, STYLE_GOOD, "%s",
                   allocator->kind == KIND_OTHER ? "of unknown make"
                                                 : allocator_kind_name(allocator->kind));
    terminal_print(out, STYLE_PLAIN, ", %s\n", SOURCE_PHRASES[allocator->source]);
    for (enum allocator_role role = 0; role < ROLE_COUNT; role++) {
        for (size_t i = 0; i < allocator->functions.count; i++) {
            if (allocator->functions.items[i].role == role)
                print_function(out, inspection, &allocator->functions.items[i], arena);
        }
    }
}

void inspection_write_text(FILE *stream, const struct inspection *inspection)
{
    const struct wasm_module *module = &inspection->symbols.module;
    struct terminal out = terminal_of(stream);
    struct arena arena = {0};
    terminal_quote(&out, STYLE_STRONG, inspection->path);
    terminal_print(&out, STYLE_PLAIN, ": %s, %s, %s, %s\n",
                   in_bytes((double)module->bytes.size).text,
                   in_count(module->functions.count, "function").text,
                   in_count(module->imports.count, "import").text,
                   in_count(module->exports.count, "export").text);
    label(&out, "toolchain");
    terminal_print(&out, STYLE_PLAIN, "%s\n",
                   inspection->toolchain ? inspection->toolchain : "not known");
    print_features(&out, inspection->features);
    print_memories(&out, module);
    print_debug_info(&out, inspection, &arena);
    print_allocator(&out, inspection, &arena);
    arena_free(&arena);
}

static void write_link(struct json *json, const char *key, struct bytes url)
{
    if (url.size)
        json_text(json, key, url);
    else
        json_null(json, key);
}

static void write_memories(struct json *json, const struct wasm_module *module)
{
    json_open_array(json, "memories");
    for (size_t i = 0; i < module->memories.count; i++) {
        const struct wasm_limits *limits = &module->memories.items[i];
        json_open_object(json, NULL);
        json_real(json, "initial_pages", (double)limits->minimum);
        if (limits->has_maximum)
            json_real(json, "maximum_pages", (double)limits->maximum);
        json_bool(json, "memory64", limits->is_64);
        json_bool(json, "shared", limits->shared);
        json_bool(json, "imported", i < module->imported[WASM_MEMORY]);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_allocator(struct json *json, const struct allocator *allocator)
{
    json_open_object(json, "allocator");
    json_string(json, "kind", allocator_kind_name(allocator->kind));
    json_string(json, "found_by", SOURCES[allocator->source]);
    for (enum allocator_role role = 0; role < ROLE_COUNT; role++) {
        json_open_array(json, ALLOCATOR_ROLE_NAMES[role]);
        for (size_t i = 0; i < allocator->functions.count; i++) {
            if (allocator->functions.items[i].role == role)
                json_integer(json, NULL, allocator->functions.items[i].index);
        }
        json_close_array(json);
    }
    json_close_object(json);
}

void inspection_write_json(FILE *stream, const struct inspection *inspection)
{
    const struct wasm_module *module = &inspection->symbols.module;
    struct json json = {stream, .line_depth = 2};
    json_open_object(&json, NULL);
    json_integer(&json, "version", 1);
    json_integer(&json, "bytes", (int64_t)module->bytes.size);
    json_integer(&json, "functions", (int64_t)module->functions.count);
    json_string(&json, "toolchain", inspection->toolchain);
    json_open_array(&json, "features");
    for (enum wasm_feature feature = 0; feature < WASM_FEATURE_COUNT; feature++) {
        if (inspection->features >> feature & 1)
            json_string(&json, NULL, wasm_feature_name(feature));
    }
    json_close_array(&json);
    write_memories(&json, module);
    json_open_object(&json, "debug_info");
    json_bool(&json, "names", inspection->named_functions > 0);
    json_bool(&json, "dwarf", inspection->symbols.debug_info != NULL);
    write_link(&json, "external_dwarf", inspection->symbols.debug_file_url);
    write_link(&json, "source_map", inspection->symbols.source_map_url);
    json_close_object(&json);
    if (inspection->allocator.functions.count) {
        write_allocator(&json, &inspection->allocator);
    } else {
        json_null(&json, "allocator");
        json_string(&json, "no_allocator_because", allocator_absence(module));
    }
    json_close_object(&json);
}
