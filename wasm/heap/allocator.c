// The functions by which a module hands out and takes back blocks of its linear memory.
#include "wasm/heap/allocator.h"

const char *const ALLOCATOR_ROLE_NAMES[ROLE_COUNT] = {"malloc", "free", "realloc", "calloc",
                                                      "memalign"};

static const struct {
    const char *word;
    enum allocator_parameter letter;
} PARAMETERS[] = {
    {"size", PARAMETER_SIZE},    {"count", PARAMETER_COUNT},     {"pointer", PARAMETER_POINTER},
    {"old", PARAMETER_OLD_SIZE}, {"align", PARAMETER_ALIGNMENT}, {"result", PARAMETER_RESULT},
    {"_", PARAMETER_OTHER},
};

const char *allocator_parameter_word(char letter)
{
    size_t i = 0;
    while (i < LENGTH_OF(PARAMETERS) - 1 && (char)PARAMETERS[i].letter != letter)
        i++;
    return PARAMETERS[i].word;
}

char allocator_parameter_letter(struct bytes word)
{
    for (size_t i = 0; i < LENGTH_OF(PARAMETERS); i++) {
        if (bytes_are(word, PARAMETERS[i].word))
            return (char)PARAMETERS[i].letter;
    }
    return '\0';
}

const char *allocator_kind_name(enum allocator_kind kind)
{
    static const char *const names[] = {"other",    "dlmalloc",  "emmalloc",
                                        "mimalloc", "wee_alloc", "Go"};
    return names[kind];
}

const struct allocator_function *allocator_entry(const struct allocator *allocator, uint32_t index,
                                                 enum allocator_role role)
{
    for (size_t i = 0; i < allocator->functions.count; i++) {
        const struct allocator_function *entry = &allocator->functions.items[i];
        if (entry->index == index && (role == ROLE_COUNT || entry->role == role))
            return entry;
    }
    return NULL;
}

bool allocator_has(const struct allocator *allocator, enum allocator_role role)
{
    for (size_t i = 0; i < allocator->functions.count; i++) {
        if (allocator->functions.items[i].role == role && !allocator->functions.items[i].forwards)
            return true;
    }
    return false;
}

void allocator_add(struct allocator *allocator, uint32_t index, enum allocator_role role,
                   const char *parameters, bool forwards)
{
    if (allocator_entry(allocator, index, role))
        return;
    struct allocator_function entry = {index, role, .forwards = forwards};
    memcpy(entry.parameters, parameters, MIN_OF(strlen(parameters), ALLOCATOR_MOST_PARAMETERS));
    vec_push(&allocator->functions, entry);
}

bool allocator_fits(const struct wasm_module *module, uint32_t index, enum allocator_role role,
                    const char *parameters)
{
    if (index < module->imported[WASM_FUNCTION] || index >= module->functions.count ||
        !module->memories.count)
        return false;
    const struct wasm_type *type = wasm_function_type(module, index);
    if (type->param_count != strlen(parameters))
        return false;
    uint32_t result = pointer_type(module);
    for (uint32_t i = 0; i < type->param_count; i++) {
        if (parameters[i] != PARAMETER_OTHER && type->params[i] != pointer_type(module))
            return false;
        if (parameters[i] == PARAMETER_RESULT)
            result = WASM_I32;
    }
    return role == ROLE_FREE || (type->result_count == 1 && type->results[0] == result);
}

void allocator_free(struct allocator *allocator)
{
    vec_free(&allocator->functions);
}
