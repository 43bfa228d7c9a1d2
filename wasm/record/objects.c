// Reads a module's types and casts.
#include "wasm/record/objects.h"

#include "wasm/code.h"

static bool has_kind(const struct wasm_module *module, enum reference_kind kind,
                     const uint32_t *types, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (wasm_is_reference(types[i]) && reference_kind(module, types[i]) == kind)
            return true;
    return false;
}

bool names_reference(const struct wasm_module *module, enum reference_kind kind)
{
    bool is_named = false;
    for (size_t i = 0; i < module->types.count; i++) {
        const struct wasm_type *type = &module->types.items[i];
        is_named |= has_kind(module, kind, type->params, type->param_count) ||
                    has_kind(module, kind, type->results, type->result_count);
    }
    for (size_t i = 0; i < module->globals.count; i++)
        is_named |= has_kind(module, kind, &module->globals.items[i].type, 1);
    for (size_t i = 0; i < module->tables.count; i++)
        is_named |= has_kind(module, kind, &module->tables.items[i].type, 1);
    return is_named;
}

bool opens_externrefs(const struct wasm_module *module)
{
    static const struct wasm_opcode_set OPENERS = {.has[OP_ANY_CONVERT_EXTERN] = true};
    return names_reference(module, REFERENCE_TO_HOST) && module_uses(module, &OPENERS);
}

bool can_look_inside(const struct wasm_module *module, bool opens, uint32_t type)
{
    if (!wasm_is_reference(type))
        return false;
    enum reference_kind kind = reference_kind(module, type);
    return kind == REFERENCE_TO_ANY || (opens && kind == REFERENCE_TO_HOST);
}

bool tells_i31_from_object(const struct wasm_module *module)
{
    static const struct wasm_opcode_set CASTS = {.has = {[OP_REF_TEST] = true,
                                                         [OP_REF_TEST_NULL] = true,
                                                         [OP_REF_CAST] = true,
                                                         [OP_REF_CAST_NULL] = true,
                                                         [OP_BR_ON_CAST] = true,
                                                         [OP_BR_ON_CAST_FAIL] = true}};
    for (uint32_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++) {
        struct wasm_code code = wasm_code_of(module, i);
        for (struct wasm_instruction cast; wasm_next_of(&code, &CASTS, &cast);)
            if (wasm_heap_type(cast.type) == wasm_heap_type(WASM_I31REF) ||
                wasm_heap_type(cast.type) == wasm_heap_type(WASM_EQREF))
                return true;
    }
    return false;
}
