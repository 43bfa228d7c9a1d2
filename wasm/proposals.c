// Finds a module's features in its sections and its code.
#include "wasm/proposals.h"

#include "wasm/code.h"

static const char *const NAMES[WASM_FEATURE_COUNT] = {
    [FEATURE_ATOMICS] = "atomics",
    [FEATURE_BULK_MEMORY] = "bulk-memory",
    [FEATURE_CUSTOM_DESCRIPTORS] = "custom-descriptors",
    [FEATURE_DYNAMIC_LINKING] = "dynamic-linking",
    [FEATURE_EXCEPTIONS] = "exceptions-exnref",
    [FEATURE_LEGACY_EXCEPTIONS] = "exceptions-legacy",
    [FEATURE_EXTENDED_CONSTANTS] = "extended-const",
    [FEATURE_FUNCTION_REFERENCES] = "function-references",
    [FEATURE_GC] = "gc",
    [FEATURE_MEMORY64] = "memory64",
    [FEATURE_MULTI_MEMORY] = "multi-memory",
    [FEATURE_MULTI_VALUE] = "multi-value",
    [FEATURE_REFERENCE_TYPES] = "reference-types",
    [FEATURE_RELAXED_SIMD] = "relaxed-simd",
    [FEATURE_SATURATING_CONVERSIONS] = "sat-float-to-int",
    [FEATURE_SHARED_MEMORY] = "shared-memory",
    [FEATURE_SIGN_EXTENSION] = "sign-ext",
    [FEATURE_SIMD] = "simd",
    [FEATURE_TAIL_CALLS] = "tail-call",
    [FEATURE_WIDE_ARITHMETIC] = "wide-arithmetic",
};

const char *wasm_feature_name(enum wasm_feature feature)
{
    return NAMES[feature];
}

static uint32_t bit_if(bool condition, enum wasm_feature feature)
{
    return (uint32_t)condition << feature;
}

static uint32_t of_value_type(uint32_t type)
{
    if (!wasm_is_reference(type))
        return bit_if(type == WASM_V128, FEATURE_SIMD);
    uint32_t heap = wasm_heap_type(type);
    uint32_t nullable = wasm_reference_type(heap, true);
    bool is_exception = nullable == WASM_EXNREF || nullable == WASM_NULLEXNREF;
    bool is_plain = nullable == WASM_FUNCREF || nullable == WASM_EXTERNREF;
    bool is_abstract = heap & WASM_HEAP_ABSTRACT;
    return 1u << FEATURE_REFERENCE_TYPES | bit_if(is_exception, FEATURE_EXCEPTIONS) |
           bit_if(is_abstract && !is_plain && !is_exception, FEATURE_GC) |
           bit_if(!is_abstract || type != nullable, FEATURE_FUNCTION_REFERENCES);
}

static uint32_t of_type(const struct wasm_type *type)
{
    uint32_t found = bit_if(type->form != WASM_FORM_FUNCTION, FEATURE_GC) |
                     bit_if(type->result_count > 1, FEATURE_MULTI_VALUE);
    for (uint32_t i = 0; i < type->param_count; i++)
        found |= of_value_type(type->params[i]);
    for (uint32_t i = 0; i < type->result_count; i++)
        found |= of_value_type(type->results[i]);
    return found;
}

static uint32_t of_limits(const struct wasm_limits *limits)
{
    return bit_if(limits->is_64, FEATURE_MEMORY64) | bit_if(limits->shared, FEATURE_SHARED_MEMORY);
}

static uint32_t of_expression(const struct wasm_module *module, struct bytes expression)
{
    uint32_t found = 0;
    struct wasm_code code = wasm_code_of_expression(module, expression);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        const struct wasm_opcode_info *info = &WASM_OPCODES[instruction.opcode];
        bool is_arithmetic = !info->prefix && info->immediates == IMMEDIATES_NONE;
        found |= 1u << info->feature | bit_if(is_arithmetic, FEATURE_EXTENDED_CONSTANTS);
    }
    return found;
}

static uint32_t of_segments(const struct wasm_module *module)
{
    uint32_t found = 0;
    for (size_t i = 0; i < module->elements.count; i++) {
        const struct wasm_element *element = &module->elements.items[i];
        found |= bit_if(element->mode == SEGMENT_PASSIVE, FEATURE_BULK_MEMORY) |
                 of_expression(module, element->offset);
    }
    for (size_t i = 0; i < module->data.count; i++) {
        const struct wasm_data *data = &module->data.items[i];
        found |= bit_if(data->mode == SEGMENT_PASSIVE, FEATURE_BULK_MEMORY) |
                 of_expression(module, data->offset);
    }
    return found;
}

static uint32_t of_sections(const struct wasm_module *module)
{
    bool is_linked = wasm_find_custom(module, "dylink.0") || wasm_find_custom(module, "dylink");
    uint32_t found = of_segments(module) | bit_if(is_linked, FEATURE_DYNAMIC_LINKING) |
                     bit_if(module->memories.count > 1, FEATURE_MULTI_MEMORY) |
                     bit_if(module->tables.count > 1, FEATURE_REFERENCE_TYPES);
    for (size_t i = 0; i < module->types.count; i++)
        found |= of_type(&module->types.items[i]);
    for (size_t i = 0; i < module->memories.count; i++)
        found |= of_limits(&module->memories.items[i]);
    for (size_t i = 0; i < module->tables.count; i++) {
        const struct wasm_table *table = &module->tables.items[i];
        found |= of_limits(&table->limits);
        found |= table->type == WASM_FUNCREF ? 0 : of_value_type(table->type);
    }
    for (size_t i = 0; i < module->globals.count; i++) {
        const struct wasm_global *global = &module->globals.items[i];
        found |= of_value_type(global->type) | of_expression(module, global->initial);
    }
    return found;
}

bool wasm_find_features(const struct wasm_module *module, uint32_t *features, struct error *error)
{
    struct wasm_opcode_set wanted;
    for (size_t i = 0; i < WASM_OPCODE_COUNT; i++)
        wanted.has[i] = WASM_OPCODES[i].feature != FEATURE_CORE;
    uint32_t found = of_sections(module);
    for (uint32_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++) {
        struct wasm_code code = wasm_code_of(module, i);
        for (struct wasm_instruction instruction; wasm_next_of(&code, &wanted, &instruction);)
            found |= 1u << WASM_OPCODES[instruction.opcode].feature |
                     bit_if(instruction.opcode == OP_RETURN_CALL_REF, FEATURE_TAIL_CALLS);
        if (!wasm_code_check(&code, error))
            return false;
    }
    // Tags and `throw` belong to both kinds of exceptions, and came with the first.
    found |= bit_if(module->tags.count > 0 && !(found & 1u << FEATURE_EXCEPTIONS),
                    FEATURE_LEGACY_EXCEPTIONS);
    *features = found & ~(1u << FEATURE_CORE);
    return true;
}
