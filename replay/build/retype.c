// Turns each externref of a module into a funcref.
#include "replay/build/driver.h"
#include "replay/build/forms.h"
#include "wasm/code.h"
#include "wasm/proposals.h"

bool needs_retyping(const struct replay *replay)
{
    static const struct wasm_opcode_set NULL_TESTS = {.has[OP_REF_IS_NULL] = true};
    uint32_t features;
    struct error ignored;
    return replay->has_host_objects && module_uses(replay->module, &NULL_TESTS) &&
           wasm_find_features(replay->module, &features, &ignored) &&
           !has_typed_references(features);
}

static void retype(uint32_t *type)
{
    if (*type == WASM_EXTERNREF)
        *type = WASM_FUNCREF;
}

// With no typed references, every value type is one byte.
static void retype_byte(struct buffer *bytes, const uint8_t *at)
{
    if (*at == WASM_EXTERNREF)
        bytes->data[at - bytes->data] = WASM_FUNCREF;
}

static void retype_next(struct buffer *bytes, struct cursor *cursor)
{
    if (cursor_left(cursor))
        retype_byte(bytes, cursor->at);
    cursor_byte(cursor);
}

static void retype_code(struct buffer *bytes, struct wasm_code code)
{
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (instruction.type != WASM_EXTERNREF)
            continue;
        bool is_select = instruction.opcode == OP_SELECT_TYPED;
        retype_byte(bytes, instruction.bytes.data + (is_select ? instruction.bytes.size - 1 : 1));
    }
}

static void retype_signatures(struct wasm_module *module, struct buffer *bytes)
{
    const struct wasm_section *section = wasm_find_section(module, SECTION_TYPE);
    struct cursor cursor = cursor_of(section ? section->payload : bytes_of(""));
    for (uint64_t types = cursor_uleb(&cursor); types > 0 && !cursor.failed; types--) {
        cursor_byte(&cursor);
        for (int list = 0; list < 2; list++)
            for (uint64_t left = cursor_uleb(&cursor); left > 0 && !cursor.failed; left--)
                retype_next(bytes, &cursor);
    }
    for (size_t i = 0; i < module->types.count; i++) {
        const struct wasm_type *type = &module->types.items[i];
        for (uint32_t j = 0; j < type->param_count; j++)
            retype((uint32_t *)&type->params[j]);
        for (uint32_t j = 0; j < type->result_count; j++)
            retype((uint32_t *)&type->results[j]);
    }
}

static void retype_body(const struct wasm_module *module, struct buffer *bytes, uint32_t function)
{
    struct cursor locals = cursor_of(module->functions.items[function].body);
    for (uint64_t left = cursor_uleb(&locals); left > 0 && !locals.failed; left--) {
        cursor_uleb(&locals);
        retype_next(bytes, &locals);
    }
    retype_code(bytes, wasm_code_of(module, function));
}

static void retype_element(const struct wasm_module *module, struct buffer *bytes,
                           const struct wasm_element *element)
{
    if (element->type != WASM_EXTERNREF)
        return;
    // The type comes just before the count, whose last byte alone is below 0x80.
    const uint8_t *type = element->items.data - 2;
    while (*type >= 0x80)
        type--;
    retype_byte(bytes, type);
    struct wasm_code code = wasm_code_of_expression(module, element->items);
    code.depth *= element->count;
    retype_code(bytes, code);
}

// The bytes of imports and tables stay as they are, since a replay writes those anew.
void retype_externrefs(struct wasm_module *module, struct buffer *bytes)
{
    retype_signatures(module, bytes);
    for (uint32_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++)
        retype_body(module, bytes, i);
    for (size_t i = 0; i < module->tables.count; i++)
        retype(&module->tables.items[i].type);
    for (size_t i = 0; i < module->elements.count; i++)
        retype_element(module, bytes, &module->elements.items[i]);
    for (size_t i = 0; i < module->globals.count; i++) {
        struct wasm_global *global = &module->globals.items[i];
        retype(&global->type);
        if (global->initial.size == 0)
            continue;
        retype_byte(bytes, global->initial.data - 2);
        retype_code(bytes, wasm_code_of_expression(module, global->initial));
    }
}
