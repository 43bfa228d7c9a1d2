// The functions by which a module hands out and takes back blocks of its linear memory.
#pragma once

#include "wasm/module.h"

enum allocator_role {
    ROLE_MALLOC,
    ROLE_FREE,
    ROLE_REALLOC,
    ROLE_CALLOC,
    ROLE_MEMALIGN,
    ROLE_COUNT
};

// What a parameter means. A function's parameters are a string of these.
enum allocator_parameter {
    PARAMETER_SIZE = 's',
    PARAMETER_COUNT = 'n', // multiplies the size
    PARAMETER_POINTER = 'p',
    PARAMETER_OLD_SIZE = 'o',
    PARAMETER_ALIGNMENT = 'a',
    PARAMETER_RESULT = 'r', // where the block's address is stored, as by posix_memalign
    PARAMETER_OTHER = '_',
};

enum { ALLOCATOR_MOST_PARAMETERS = 8 };

struct allocator_function {
    uint32_t index;
    enum allocator_role role;
    char parameters[ALLOCATOR_MOST_PARAMETERS + 1];
    bool forwards; // it only passes its work to another of the list, and so needs no hook
};

enum allocator_kind {
    KIND_OTHER,
    KIND_DLMALLOC,
    KIND_EMMALLOC,
    KIND_MIMALLOC,
    KIND_WEE_ALLOC,
    KIND_GO
};

enum allocator_source { FOUND_BY_TRIAL, FOUND_BY_NAME, FOUND_BY_USER };

// Stands in a trace for the kind of an allocator that the user named.
#define ALLOCATOR_NAMED_BY_USER "named by the user"

// Stand there for why the blocks of a sanitizer build are not tracked.
#define ALLOCATOR_OF_LSAN "it has the allocator of LeakSanitizer; build it without -fsanitize"
#define ALLOCATOR_OF_ASAN                                                                          \
    "it has the allocator of AddressSanitizer, which also holds freed blocks back; build it "      \
    "without -fsanitize"

// A zeroed allocator has no functions: none is known. Its owner calls allocator_free.
struct allocator {
    enum allocator_kind kind;
    enum allocator_source source;
    bool is_beside_collector; // the module's own objects do not come from these functions
    VEC(struct allocator_function) functions;
};

extern const char *const ALLOCATOR_ROLE_NAMES[ROLE_COUNT];

// A parameter as the user writes it. A word that is none gives the letter '\0'.
const char *allocator_parameter_word(char letter);
char allocator_parameter_letter(struct bytes word);

const char *allocator_kind_name(enum allocator_kind kind);

// The entry of this function in this role, or in any if that is ROLE_COUNT. May be NULL.
const struct allocator_function *allocator_entry(const struct allocator *allocator, uint32_t index,
                                                 enum allocator_role role);

// Whether a function that does not just forward has this role.
bool allocator_has(const struct allocator *allocator, enum allocator_role role);

// Does nothing if the function has that role already.
void allocator_add(struct allocator *allocator, uint32_t index, enum allocator_role role,
                   const char *parameters, bool forwards);

// The type of a pointer: WASM_I32 or WASM_I64. The module must have a memory.
static inline uint32_t pointer_type(const struct wasm_module *module)
{
    return wasm_address_type(&module->memories.items[0]);
}

// Whether the module defines the function, with a type that suits this role and these parameters.
bool allocator_fits(const struct wasm_module *module, uint32_t index, enum allocator_role role,
                    const char *parameters);

void allocator_free(struct allocator *allocator);
