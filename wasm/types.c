// Reads and compares types.
#include "wasm/types.h"

#include "wasm/bounds.h"

uint32_t wasm_type_of_letter(char letter, uint32_t address_type)
{
    static const char LETTERS[] = "iIfFvern";
    static const uint8_t TYPES[] = {WASM_I32,  WASM_I64,       WASM_F32,     WASM_F64,
                                    WASM_V128, WASM_EXTERNREF, WASM_FUNCREF, WASM_ANYREF};
    const char *found = memchr(LETTERS, letter, LENGTH_OF(TYPES));
    return found ? TYPES[found - LETTERS] : address_type;
}

static bool same_types(const uint32_t *a, const uint32_t *b, uint32_t count)
{
    return count == 0 || memcmp(a, b, count * sizeof *a) == 0;
}

bool wasm_same_signature(const struct wasm_type *a, const struct wasm_type *b)
{
    return a->form == b->form && a->param_count == b->param_count &&
           a->result_count == b->result_count && same_types(a->params, b->params, a->param_count) &&
           same_types(a->results, b->results, a->result_count);
}

static bool is_abstract(int byte)
{
    return byte >= WASM_EXNREF && byte <= WASM_NULLEXNREF;
}

uint32_t wasm_read_heap_type(struct cursor *cursor)
{
    if (is_abstract(cursor_peek(cursor)))
        return WASM_HEAP_ABSTRACT | cursor_byte(cursor);
    bool exact = cursor_peek(cursor) == WASM_EXACT_PREFIX;
    if (exact)
        cursor_byte(cursor);
    int64_t index = exact ? wasm_read_u32(cursor) : cursor_sleb(cursor);
    if (index >= 0 && index < WASM_MAX_TYPES)
        return (uint32_t)index | (exact ? WASM_HEAP_EXACT : 0);
    cursor_fail(cursor);
    return 0;
}

uint32_t wasm_read_value_type(struct cursor *cursor)
{
    int byte = cursor_peek(cursor);
    if (is_abstract(byte) || (byte >= WASM_V128 && byte <= WASM_I32))
        return cursor_byte(cursor);
    if (byte != WASM_REF && byte != WASM_REF_NULL) {
        cursor_fail(cursor);
        return WASM_I32;
    }
    cursor_byte(cursor);
    return wasm_reference_type(wasm_read_heap_type(cursor), byte == WASM_REF_NULL);
}

struct wasm_limits wasm_read_limits(struct cursor *cursor)
{
    if (cursor_peek(cursor) > 7)
        cursor_fail(cursor);
    uint8_t flags = cursor_byte(cursor);
    struct wasm_limits limits = {.has_maximum = flags & 1, .shared = flags & 2, .is_64 = flags & 4};
    limits.minimum = cursor_uleb(cursor);
    if (limits.has_maximum)
        limits.maximum = cursor_uleb(cursor);
    return limits;
}
