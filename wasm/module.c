// Looks things up in a parsed module.
#include "wasm/module.h"

const uint8_t WASM_SECTION_ORDER[] = {
    SECTION_TYPE,       SECTION_IMPORT, SECTION_FUNCTION, SECTION_TABLE, SECTION_MEMORY,
    SECTION_TAG,        SECTION_GLOBAL, SECTION_EXPORT,   SECTION_START, SECTION_ELEMENT,
    SECTION_DATA_COUNT, SECTION_CODE,   SECTION_DATA,
};

void wasm_module_free(struct wasm_module *module)
{
    vec_free(&module->sections);
    vec_free(&module->types);
    vec_free(&module->imports);
    vec_free(&module->functions);
    vec_free(&module->tables);
    vec_free(&module->memories);
    vec_free(&module->globals);
    vec_free(&module->tags);
    vec_free(&module->exports);
    vec_free(&module->elements);
    vec_free(&module->data);
    arena_free(&module->arena);
}

const struct wasm_section *wasm_find_section(const struct wasm_module *module,
                                             enum wasm_section_id id)
{
    for (size_t i = 0; i < module->sections.count; i++)
        if (module->sections.items[i].id == id)
            return &module->sections.items[i];
    return NULL;
}

const struct wasm_section *wasm_find_custom(const struct wasm_module *module, const char *name)
{
    for (size_t i = 0; i < module->sections.count; i++) {
        const struct wasm_section *section = &module->sections.items[i];
        if (section->id == SECTION_CUSTOM && bytes_are(section->name, name))
            return section;
    }
    return NULL;
}

const struct wasm_export *wasm_find_export(const struct wasm_module *module, enum wasm_kind kind,
                                           const char *name)
{
    for (size_t i = 0; i < module->exports.count; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind == kind && bytes_are(export->name, name))
            return export;
    }
    return NULL;
}

const char *wasm_kind_name(enum wasm_kind kind)
{
    static const char *const NAMES[] = {"function", "table", "memory", "global", "tag"};
    return NAMES[kind];
}

uint32_t wasm_count(const struct wasm_module *module, enum wasm_kind kind)
{
    const size_t counts[WASM_KIND_COUNT] = {module->functions.count, module->tables.count,
                                            module->memories.count, module->globals.count,
                                            module->tags.count};
    return (uint32_t)counts[kind];
}
