// Value types, limits and function types, and how to read them.
#pragma once

#include "base/cursor.h"

// A value type is a uint32_t. Its low byte is the type's first byte in the binary format. After
// WASM_REF and WASM_REF_NULL the bits above hold the heap type. Equal types have equal numbers,
// unless they name two indices of one type.
enum {
    WASM_VOID = 0x40, // the type of a block that has no result
    WASM_EXACT_PREFIX = 0x62,
    WASM_REF_NULL = 0x63,
    WASM_REF = 0x64,
    WASM_EXNREF = 0x69,
    WASM_I31REF = 0x6c,
    WASM_EQREF = 0x6d,
    WASM_ANYREF = 0x6e,
    WASM_EXTERNREF = 0x6f,
    WASM_FUNCREF = 0x70,
    WASM_NULLEXNREF = 0x74,
    WASM_V128 = 0x7b,
    WASM_F64 = 0x7c,
    WASM_F32 = 0x7d,
    WASM_I64 = 0x7e,
    WASM_I32 = 0x7f,
};

// A heap type is the index of a type, perhaps with EXACT, or ABSTRACT with a byte such as
// WASM_FUNCREF.
enum { WASM_HEAP_ABSTRACT = 1 << 22, WASM_HEAP_EXACT = 1 << 21 };

enum wasm_form { WASM_FORM_ARRAY = 0x5e, WASM_FORM_STRUCT = 0x5f, WASM_FORM_FUNCTION = 0x60 };

// An entry of the type section. Structs and arrays have neither parameters nor results.
struct wasm_type {
    enum wasm_form form;
    uint32_t param_count;
    uint32_t result_count;
    const uint32_t *params;
    const uint32_t *results;
};

struct wasm_limits {
    uint64_t minimum;
    uint64_t maximum;
    bool has_maximum;
    bool shared;
    bool is_64;
};

enum { WASM_PAGE_SIZE = 65536 };

static inline bool wasm_is_reference(uint32_t type)
{
    return (type & 0xff) < WASM_V128;
}

// Whether a local of this type starts with a value.
static inline bool wasm_has_default(uint32_t type)
{
    return (type & 0xff) != WASM_REF;
}

// Of a reference type.
static inline uint32_t wasm_heap_type(uint32_t type)
{
    return type > 0xff || type == WASM_REF || type == WASM_REF_NULL ? type >> 8
                                                                    : WASM_HEAP_ABSTRACT | type;
}

static inline uint32_t wasm_reference_type(uint32_t heap_type, bool nullable)
{
    if (nullable && (heap_type & WASM_HEAP_ABSTRACT))
        return heap_type & 0xff;
    return heap_type << 8 | (nullable ? WASM_REF_NULL : WASM_REF);
}

// WASM_I32 or WASM_I64.
static inline uint32_t wasm_address_type(const struct wasm_limits *limits)
{
    return limits->is_64 ? WASM_I64 : WASM_I32;
}

// The type that a letter of a signature stands for (see wasm/opcodes.def). Beside those letters, e
// is externref, r is funcref and n is anyref.
uint32_t wasm_type_of_letter(char letter, uint32_t address_type);

// Whether two function types list the same parameters and results.
bool wasm_same_signature(const struct wasm_type *a, const struct wasm_type *b);

// These fail the cursor on what is not such a thing.
uint32_t wasm_read_heap_type(struct cursor *cursor);
uint32_t wasm_read_value_type(struct cursor *cursor);
struct wasm_limits wasm_read_limits(struct cursor *cursor);

// LEB128 as strict as the binary format is: no more than five bytes.
static inline uint32_t wasm_read_u32(struct cursor *cursor)
{
    const uint8_t *start = cursor->at;
    uint32_t value = cursor_uleb32(cursor);
    if (LIKELY(cursor->at - start <= 5))
        return value;
    cursor_fail(cursor);
    return 0;
}
