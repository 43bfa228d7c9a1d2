// Reads the operands of log entries: values, and spans of memory.
#pragma once

#include "base/cursor.h"
#include "wasm/types.h"

// The bits of an i32 or f32, and the code of a reference, are sign-extended.
struct value {
    int64_t low;
    int64_t high; // of a v128
};

struct types {
    const uint32_t *items;
    uint32_t count;
};

static inline struct types params_of(const struct wasm_type *type)
{
    return (struct types){type->params, type->param_count};
}

static inline struct types results_of(const struct wasm_type *type)
{
    return (struct types){type->results, type->result_count};
}

static inline int64_t read_two_words(struct cursor *log)
{
    uint64_t low = (uint32_t)cursor_sleb(log);
    return (int64_t)(low | (uint64_t)cursor_sleb(log) << 32);
}

static inline struct value read_value(struct cursor *log, uint32_t type)
{
    if (type != WASM_I64 && type != WASM_F64 && type != WASM_V128)
        return (struct value){(int32_t)cursor_sleb(log)};
    int64_t low = read_two_words(log);
    return (struct value){low, type == WASM_V128 ? read_two_words(log) : 0};
}

// An address, size or count. JavaScript wrote it, so it is below 2^53.
static inline uint64_t read_number(struct cursor *log)
{
    uint64_t number = (uint64_t)cursor_sleb(log);
    if (number >> 53 == 0)
        return number;
    cursor_fail(log);
    return 0;
}

struct span {
    uint64_t address;
    struct bytes bytes;
};

// Moves `span`, which starts zeroed, on to the next one. False after the last.
static inline bool next_span(struct cursor *log, struct span *span)
{
    uint64_t size = read_number(log);
    if (size == 0)
        return false;
    span->address += span->bytes.size + read_number(log);
    span->bytes = cursor_bytes(log, size);
    return !log->failed;
}
