// Tries each given module by its contents, whatever its name, and then each symbol map.
#include "symbols/given/modules.h"

#include "base/url.h"
#include "symbols/given/fit.h"
#include "symbols/given/symbol_map.h"

struct refusal {
    const struct given_file *file;
    const char *reason;
};

struct search {
    struct given_files *given;
    struct wasm_symbols *module;
    const char *name;
    struct arena *arena;
    VEC(struct refusal) refusals;
    bool has_found;
};

// "app.debug.wasm" and "app.js.symbols" look as if they were for "app.wasm" or "app-3f9a1c.wasm".
static bool is_akin(const struct given_file *file, const char *name)
{
    const char *own = (const char *)url_file_name(file->path).data;
    size_t size = strcspn(own, ".-");
    return size == strcspn(name, ".-") && strncmp(own, name, size) == 0;
}

static void refuse(struct search *search, const struct given_file *file, const char *reason)
{
    vec_push(&search->refusals, (struct refusal){file, arena_string(search->arena, reason)});
}

static void keep_names(struct search *search, struct bytes file)
{
    const struct wasm_module *module = &search->module->module;
    for (size_t i = 0; i < module->functions.count; i++) {
        struct bytes *name = &module->functions.items[i].name;
        if ((uintptr_t)name->data - (uintptr_t)file.data < file.size)
            name->data = (const uint8_t *)arena_text(search->arena, *name);
    }
}

// True if the module now has this file's DWARF.
static bool try_module(struct search *search, const struct given_file *file)
{
    struct buffer bytes = {0};
    struct error error;
    unsigned before = search->module->debug_files;
    bool is_read = given_read(file, &bytes, &error);
    // A folder of symbols may well hold the shipped module too.
    bool is_itself = is_read && bytes_equal(buffer_bytes(&bytes), search->module->module.bytes);
    if (is_read && wasm_symbols_add_debug_file(search->module, buffer_bytes(&bytes), &error)) {
        keep_names(search, buffer_bytes(&bytes));
        search->has_found |= !is_itself || file->is_named;
        if (!is_itself || file->is_named)
            given_use(search->given, file);
    } else if (!is_itself || file->is_named) {
        refuse(search, file, error.message);
    }
    buffer_free(&bytes);
    return search->module->debug_files > before;
}

static bool have_same_names(const struct symbol_map *a, const struct symbol_map *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!bytes_equal(a->names[i], b->names[i]))
            return false;
    return true;
}

// Emscripten names the map after whichever file it was asked to write.
static bool check_neighbour(const struct search *search, const struct given_file *map,
                            struct error *error)
{
    static const char *const EXTENSIONS[] = {".js.symbols", ".mjs.symbols", ".html.symbols",
                                             ".wasm.symbols", ".symbols"};
    struct buffer built = {0};
    bool has_neighbour = false;
    for (size_t i = 0; !has_neighbour && i < LENGTH_OF(EXTENSIONS); i++)
        has_neighbour = given_read_neighbour(map, EXTENSIONS[i], ".wasm", &built);
    bool fits = !has_neighbour ||
                check_neighbouring_module(buffer_bytes(&built), &search->module->module, error);
    buffer_free(&built);
    return fits;
}

static bool try_symbol_map(struct search *search, const struct given_file *file,
                           struct symbol_map *map)
{
    struct buffer text = {0};
    struct error error;
    bool fits = given_read(file, &text, &error) &&
                symbol_map_read(map, buffer_string(&text), search->module, search->arena, &error) &&
                check_neighbour(search, file, &error) &&
                (map->confirmed || file->is_named || is_akin(file, search->name) ||
                 fail(&error, "nothing shows that it is for this module"));
    if (!fits)
        refuse(search, file, error.message);
    buffer_free(&text);
    return fits;
}

static void try_symbol_maps(struct search *search)
{
    const struct given_file *chosen = NULL;
    struct symbol_map best = {0};
    for (size_t i = 0; i < search->given->files.count; i++) {
        const struct given_file *file = &search->given->files.items[i];
        struct symbol_map map;
        if (file->kind != GIVEN_SYMBOL_MAP || !try_symbol_map(search, file, &map))
            continue;
        if (chosen && !have_same_names(&best, &map, search->module->module.functions.count)) {
            refuse(search, file, "another symbol map fits as well, and has other names");
            refuse(search, chosen, "another symbol map fits as well, and has other names");
            return;
        }
        chosen = file;
        best = map;
    }
    if (!chosen)
        return;
    wasm_symbols_add_names(search->module, best.names);
    given_use(search->given, chosen);
    search->has_found = true;
}

// A file that was named comes before one that was found in a folder.
static struct provenance try_modules(struct search *search)
{
    for (int is_named = 1; is_named >= 0; is_named--) {
        for (size_t i = 0; i < search->given->files.count; i++) {
            const struct given_file *file = &search->given->files.items[i];
            if (file->kind == GIVEN_MODULE && file->is_named == is_named &&
                try_module(search, file))
                return (struct provenance){file->modified, file->is_named};
        }
    }
    return (struct provenance){0};
}

struct provenance given_add_symbols(struct given_files *given, struct wasm_symbols *module,
                                    const char *name, struct arena *arena, struct trace *trace)
{
    struct search search = {given, module, name, arena};
    given->was_asked = true;
    struct provenance provenance = try_modules(&search);
    if (!search.has_found)
        try_symbol_maps(&search);
    for (size_t i = 0; i < search.refusals.count; i++) {
        struct refusal refusal = search.refusals.items[i];
        bool is_news = !search.has_found && is_akin(refusal.file, name);
        given_refuse(given, refusal.file, name, refusal.reason, is_news ? trace : NULL);
    }
    vec_free(&search.refusals);
    return provenance;
}
