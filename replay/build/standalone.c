// The self-contained form: each import of the app becomes a definition. Imports come first in every
// index space, so nothing is renumbered and the app's code is copied as it is.
#include "replay/build/forms.h"
#include "replay/build/sections.h"
#include "wasm/code.h"
#include "wasm/proposals.h"

enum { TABLE_WITH_INITIAL = 0x40 };

struct linker {
    const struct host_script *script;
    const struct wasm_module *module;
    struct driver driver;
    struct sections sections;
};

// Copies part of the app, but for what the caller skips and writes anew.
struct copier {
    const struct linker *linker;
    struct buffer *out;
    const uint8_t *copied;
};

static void copy_up_to(struct copier *copier, const uint8_t *end)
{
    buffer_append(copier->out, copier->copied, (size_t)(end - copier->copied));
    copier->copied = end;
}

static void emit_imported_value(const struct linker *linker, struct buffer *out, uint32_t global)
{
    driver_emit_constant(&linker->driver, out, linker->script->imported_globals.items[global],
                         linker->module->globals.items[global].type);
}

// Without GC, a constant expression can read no global but an imported one.
static void inline_imports(struct copier *copier, struct bytes expressions, uint32_t count)
{
    const struct wasm_module *module = copier->linker->module;
    struct wasm_code code = wasm_code_of_expression(module, expressions);
    code.depth *= count;
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (instruction.opcode != OP_GLOBAL_GET ||
            instruction.index >= module->imported[WASM_GLOBAL])
            continue;
        copy_up_to(copier, instruction.bytes.data);
        copier->copied += instruction.bytes.size;
        emit_imported_value(copier->linker, copier->out, instruction.index);
    }
}

static void copy_section(struct linker *linker, enum wasm_section_id id)
{
    const struct wasm_module *module = linker->module;
    struct bytes entries = sections_adopt(&linker->sections, module, id);
    struct copier copier = {linker, &linker->sections.own[id].entries, entries.data};
    for (size_t i = 0; id == SECTION_GLOBAL && i < module->globals.count; i++)
        inline_imports(&copier, module->globals.items[i].initial, 1);
    for (size_t i = 0; id == SECTION_DATA && i < module->data.count; i++)
        inline_imports(&copier, module->data.items[i].offset, 1);
    for (size_t i = 0; id == SECTION_ELEMENT && i < module->elements.count; i++) {
        const struct wasm_element *element = &module->elements.items[i];
        inline_imports(&copier, element->offset, 1);
        inline_imports(&copier, element->items, element->has_expressions ? element->count : 0);
    }
    copy_up_to(&copier, entries.data + entries.size);
}

static uint64_t largest_size(const struct replay *replay, uint32_t table)
{
    uint64_t size = replay->tables.items[table].minimum;
    for (size_t i = 0; i < replay->entries.count; i++) {
        const struct entry *entry = &replay->entries.items[i];
        if (entry->code == LOG_GROW_TABLE && entry->index == table) {
            struct cursor operands = entry_operands(replay, entry);
            uint64_t grown = read_number(&operands);
            size = MAX_OF(size, grown);
        }
    }
    return size;
}

static bool add_table(struct linker *linker, uint32_t index, struct error *error)
{
    const struct replay *replay = linker->script->replay;
    const struct wasm_table *table = &linker->module->tables.items[index];
    struct wasm_limits limits = replay->tables.items[index];
    struct buffer *out = sections_entry(&linker->sections, SECTION_TABLE);
    if (linker->driver.tables_are_full_size)
        limits.minimum = largest_size(replay, index);
    if (table->initial.size > 0)
        buffer_fixed(out, TABLE_WITH_INITIAL, 2);
    else if (!wasm_has_default(table->type))
        return fail(error, "it imports a table that cannot hold null, which a replay cannot make");
    emit_value_type(out, table->type);
    emit_limits(out, &limits);
    if (table->initial.size > 0) {
        struct copier copier = {linker, out, table->initial.data};
        inline_imports(&copier, table->initial, 1);
        copy_up_to(&copier, table->initial.data + table->initial.size);
    }
    return true;
}

static void add_state(struct linker *linker)
{
    const struct wasm_module *module = linker->module;
    struct sections *sections = &linker->sections;
    for (size_t i = 0; i < module->memories.count; i++)
        emit_limits(sections_entry(sections, SECTION_MEMORY),
                    &linker->script->replay->memories.items[i]);
    for (uint32_t i = 0; i < module->imported[WASM_GLOBAL]; i++) {
        struct buffer *out = sections_entry(sections, SECTION_GLOBAL);
        emit_value_type(out, module->globals.items[i].type);
        buffer_byte(out, module->globals.items[i].is_mutable);
        emit_imported_value(linker, out, i);
        emit_op(out, OP_END);
    }
    for (size_t i = 0; i < module->tags.count; i++) {
        struct buffer *out = sections_entry(sections, SECTION_TAG);
        buffer_byte(out, 0);
        buffer_uleb(out, module->tags.items[i]);
    }
    copy_section(linker, SECTION_GLOBAL);
    copy_section(linker, SECTION_ELEMENT);
    copy_section(linker, SECTION_DATA);
}

static void add_functions(struct linker *linker)
{
    size_t imports = linker->module->imported[WASM_FUNCTION];
    sections_add_bodies(&linker->sections, &linker->driver, 0, imports);
    copy_section(linker, SECTION_FUNCTION);
    copy_section(linker, SECTION_CODE);
    sections_add_bodies(&linker->sections, &linker->driver, imports, linker->driver.bodies.count);
}

// JavaScript cannot read a v128 and may change a NaN, so each global has a function for its bits.
static void export_state(struct driver *driver)
{
    const struct wasm_module *module = driver->module;
    for (uint32_t i = 0; i < module->memories.count; i++)
        driver_export(driver, "state.", bytes_of(arena_format(&driver->arena, "memory%u", i)),
                      WASM_MEMORY, i);
    struct body *bits = driver_add_helper(driver, "i:I");
    uint32_t count = (uint32_t)module->globals.count;
    for (uint32_t i = 0; i < 2 * count; i++) {
        uint32_t type = module->globals.items[i / 2].type;
        if (i % 2 >= value_halves(type))
            continue;
        EMIT(&bits->code, {OP_LOCAL_GET, 0}, {OP_I32_CONST, i}, {OP_I32_EQ}, {OP_IF});
        if (wasm_is_reference(type))
            EMIT(&bits->code, {OP_GLOBAL_GET, i / 2}, {OP_REF_IS_NULL}, {OP_I64_EXTEND_I32_U},
                 {OP_I64_CONST, (uint64_t)REFERENCE_OBJECT}, {OP_I64_ADD});
        else
            emit_bits_of(&bits->code, (struct op){OP_GLOBAL_GET, i / 2}, type, i % 2);
        EMIT(&bits->code, {OP_RETURN}, {OP_END});
    }
    EMIT(&bits->code, {OP_I64_CONST, 0});
    driver_export(driver, "state.", bytes_of("globalBits"), WASM_FUNCTION, bits->index);
}

static bool start_driver(struct linker *linker, struct error *error)
{
    static const struct wasm_opcode_set SEE_TABLE_SIZE = {.has = {[OP_TABLE_SIZE] = true,
                                                                  [OP_TABLE_GROW] = true,
                                                                  [OP_TABLE_GET] = true,
                                                                  [OP_TABLE_SET] = true,
                                                                  [OP_TABLE_FILL] = true,
                                                                  [OP_TABLE_COPY] = true,
                                                                  [OP_TABLE_INIT] = true}};
    const struct wasm_module *module = linker->module;
    struct driver *driver = &linker->driver;
    *driver = (struct driver){linker->script, .first_element = (uint32_t)module->elements.count,
                              .first_data = (uint32_t)module->data.count};
    if (!wasm_find_features(module, &driver->features, error))
        return false;
    for (enum wasm_kind kind = 0; kind < WASM_KIND_COUNT; kind++)
        driver->counts[kind] = wasm_count(module, kind);
    driver->tables_are_full_size = !module_uses(module, &SEE_TABLE_SIZE);
    driver->objects = has_typed_references(driver->features) ? STAND_IN_I31 : STAND_IN_NULL;
    driver_build(driver);
    return true;
}

bool write_standalone(const struct host_script *script, bool shows_state, struct buffer *out,
                      struct error *error)
{
    const struct wasm_module *module = script->replay->module;
    struct linker linker = {script, module};
    if (!start_driver(&linker, error))
        return false;
    for (size_t i = 0; i < module->exports.count; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        driver_export(&linker.driver, "app.", export->name, export->kind, export->index);
    }
    if (shows_state)
        export_state(&linker.driver);
    bool ok = true;
    for (uint32_t i = 0; i < module->tables.count && ok; i++)
        ok = add_table(&linker, i, error);
    add_state(&linker);
    add_functions(&linker);
    sections_finish(&linker.sections, &linker.driver, out);
    driver_free(&linker.driver);

    // The other custom sections may hold offsets of code, which has moved.
    const struct wasm_section *names = wasm_find_custom(module, "name");
    if (names)
        buffer_append(out, names->whole.data, names->whole.size);
    return ok;
}
