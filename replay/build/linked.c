// The two forms that JavaScript links. In both, the app keeps its imports, and gains exports
// through which the host reaches whatever the script names.
#include "base/text.h"
#include "replay/build/forms.h"
#include "replay/build/manifest.h"
#include "replay/build/sections.h"
#include "wasm/proposals.h"
#include "wasm/rewrite.h"

extern const struct bytes replay_host_asset;

// The app's functions that the script names, and the place of each in that list.
struct used_functions {
    VEC(uint32_t) list;
    struct map places;
};

static void use_function(struct used_functions *used, uint32_t function)
{
    if (map_get_or_set(&used->places, function, (uint32_t)used->list.count) == used->list.count)
        vec_push(&used->list, function);
}

static struct used_functions find_used(const struct host_script *script)
{
    struct used_functions used = {0};
    for (size_t i = 0; i < script->operations.count; i++) {
        struct operation operation = script->operations.items[i];
        if (operation.kind == DO_CALL || operation.kind == DO_CALL_AND_CATCH)
            use_function(&used, operation.index);
    }
    for (size_t i = 1; i < script->references.count; i++)
        if (!script->references.items[i].is_foreign)
            use_function(&used, script->references.items[i].index);
    return used;
}

static void used_free(struct used_functions *used)
{
    vec_free(&used->list);
    map_free(&used->places);
}

// What the host reaches: the used functions, and all items of the other kinds.
static uint32_t reached_count(const struct wasm_module *module, const struct used_functions *used,
                              enum wasm_kind kind)
{
    return kind == WASM_FUNCTION ? (uint32_t)used->list.count : wasm_count(module, kind);
}

static uint32_t reached_item(const struct used_functions *used, enum wasm_kind kind, uint32_t place)
{
    return kind == WASM_FUNCTION ? used->list.items[place] : place;
}

static bool write_app(const struct wasm_module *module, const struct used_functions *used,
                      struct buffer *out, struct error *error)
{
    struct rewrite *rewrite = rewrite_new(module);
    rewrite_defer_start(rewrite);
    for (enum wasm_kind kind = 0; kind < WASM_KIND_COUNT; kind++) {
        for (uint32_t i = 0; i < reached_count(module, used, kind); i++) {
            char *name = string_format("%s%u", wasm_kind_name(kind), reached_item(used, kind, i));
            rewrite_export(rewrite, name, kind, reached_item(used, kind, i));
            free(name);
        }
    }
    struct rewritten result;
    bool ok = rewrite_finish(rewrite, &result, error);
    buffer_append(out, result.bytes.data, result.bytes.size);
    rewritten_free(&result);
    rewrite_free(rewrite);
    return ok;
}

// Begins an import, whose type the caller adds.
static struct buffer *add_import(struct sections *sections, const char *from, enum wasm_kind kind,
                                 uint32_t number)
{
    struct buffer *out = sections_entry(sections, SECTION_IMPORT);
    char *name = string_format(REWRITE_PREFIX "%s%u", wasm_kind_name(kind), number);
    buffer_sized(out, bytes_of(from));
    buffer_sized(out, bytes_of(name));
    buffer_byte(out, (uint8_t)kind);
    free(name);
    return out;
}

static void import_from_app(struct sections *sections, const struct wasm_module *module,
                            enum wasm_kind kind, uint32_t index)
{
    struct buffer *out = add_import(sections, "app", kind, index);
    if (kind == WASM_FUNCTION) {
        buffer_uleb(out, module->functions.items[index].type);
    } else if (kind == WASM_TABLE) {
        emit_value_type(out, module->tables.items[index].type);
        emit_limits(out, &module->tables.items[index].limits);
    } else if (kind == WASM_MEMORY) {
        emit_limits(out, &module->memories.items[index]);
    } else if (kind == WASM_GLOBAL) {
        emit_value_type(out, module->globals.items[index].type);
        buffer_byte(out, module->globals.items[index].is_mutable);
    } else {
        buffer_byte(out, 0);
        buffer_uleb(out, module->tags.items[index]);
    }
}

static bool write_host(const struct host_script *script, const struct used_functions *used,
                       struct buffer *out, struct error *error)
{
    const struct wasm_module *module = script->replay->module;
    struct driver driver = {script, .app_functions = &used->places, .objects = STAND_IN_IMPORT};
    struct sections sections = {0};
    if (!wasm_find_features(module, &driver.features, error))
        return false;
    for (enum wasm_kind kind = 0; kind < WASM_KIND_COUNT; kind++) {
        driver.counts[kind] = reached_count(module, used, kind);
        for (uint32_t i = 0; i < driver.counts[kind]; i++)
            import_from_app(&sections, module, kind, reached_item(used, kind, i));
    }
    struct buffer *object = add_import(&sections, "loader", WASM_GLOBAL, 0);
    emit_value_type(object, WASM_EXTERNREF);
    buffer_byte(object, false);
    driver.counts[WASM_GLOBAL]++;

    driver_build(&driver);
    for (uint32_t i = 0; i < module->imported[WASM_FUNCTION]; i++)
        driver_export(&driver, "import", bytes_of(arena_format(&driver.arena, "%u", i)),
                      WASM_FUNCTION, driver.bodies.items[i]->index);
    sections_add_bodies(&sections, &driver, 0, driver.bodies.count);
    sections_finish(&sections, &driver, out);
    driver_free(&driver);
    return true;
}

// A table takes only Wasm functions. This module makes them of JavaScript's, by exporting its
// imports, each under the place of its reference.
static void write_wrappers(const struct host_script *script, struct buffer *out)
{
    struct driver driver = {script, .module = script->replay->module};
    struct sections sections = {0};
    emit_function_type(driver_entry(&driver, SECTION_TYPE),
                       &(struct wasm_type){WASM_FORM_FUNCTION});
    for (uint32_t i = 1; i < script->references.count; i++) {
        struct reference reference = script->references.items[i];
        if (!reference.is_foreign)
            continue;
        driver_export(&driver, "", bytes_of(arena_format(&driver.arena, "%u", i)), WASM_FUNCTION,
                      sections.own[SECTION_IMPORT].count);
        buffer_uleb(add_import(&sections, "host", WASM_FUNCTION, i),
                    reference.index == NO_INDEX ? driver.module->types.count : reference.index);
    }
    sections_finish(&sections, &driver, out);
    driver_free(&driver);
}

static void put_json(struct buffer *out, const char *name, cJSON *value)
{
    char *text = cJSON_PrintUnformatted(value);
    if (!text)
        memory_exhausted(0);
    buffer_printf(out, "const %s = %s;\n", name, text);
    cJSON_free(text);
    cJSON_Delete(value);
}

static void put_bytes(struct buffer *out, const char *name, struct bytes bytes)
{
    buffer_printf(out, "const %s = bundle.decode('", name);
    base64_encode(out, bytes);
    buffer_text(out, "');\n");
}

static bool begin_module(const struct host_script *script, struct buffer *out, struct error *error)
{
    cJSON *manifest = manifest_of(script, error);
    if (!manifest)
        return false;
    buffer_text(out,
                "// A replay, made by wcause. It runs when it is loaded, and exports the app's "
                "exports as `app`.\n");
    buffer_append(out, replay_host_asset.data, replay_host_asset.size);
    put_json(out, "manifest", manifest);
    return true;
}

bool write_javascript(const struct host_script *script, struct buffer *out, struct error *error)
{
    struct used_functions used = find_used(script);
    struct buffer app = {0};
    struct buffer wrappers = {0};
    bool ok =
        begin_module(script, out, error) && write_app(script->replay->module, &used, &app, error);
    if (ok) {
        write_wrappers(script, &wrappers);
        put_bytes(out, "appBytes", buffer_bytes(&app));
        put_bytes(out, "wrappers", buffer_bytes(&wrappers));
        put_bytes(out, "script", buffer_bytes(&script->code));
        put_bytes(out, "blob", buffer_bytes(&script->blob));
        buffer_text(
            out,
            "export const app = await bundle.play(manifest, appBytes, wrappers, script, blob);\n");
    }
    buffer_free(&app);
    buffer_free(&wrappers);
    used_free(&used);
    return ok;
}

bool write_pair(const struct host_script *script, struct pair *pair, struct error *error)
{
    struct used_functions used = find_used(script);
    bool ok = begin_module(script, &pair->loader, error) &&
              write_app(script->replay->module, &used, &pair->app, error) &&
              write_host(script, &used, &pair->host, error);
    put_json(&pair->loader, "files", json_object("s:app s:host", pair->app_name, pair->host_name));
    buffer_text(
        &pair->loader,
        "async function read(name) {\n"
        "  const url = new URL(encodeURIComponent(name), import.meta.url);\n"
        "  if (url.protocol === 'file:') return (await import('node:fs')).readFileSync(url);\n"
        "  return (await fetch(url)).arrayBuffer();\n"
        "}\n"
        "export const app = await bundle.link(manifest, await read(files.app), await "
        "read(files.host));\n");
    used_free(&used);
    return ok;
}
