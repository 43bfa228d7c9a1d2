// For each type in records.def: RECORD_NAME, `struct name_record`, and functions to read and write
// it. BYTES fields borrow from the payload.
#pragma once

#include "base/buffer.h"
#include "base/cursor.h"

enum record_type {
#define RECORD(number, CONSTANT, name, fields) RECORD_##CONSTANT = (number),
#include "trace/records.def"
#undef RECORD
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define NUMBER(field) uint64_t field;
#define STRING(field) uint64_t field;
#define STACK(field) uint64_t field;
#define BYTES(field) struct bytes field;
#define RECORD(number, CONSTANT, name, fields)                                                     \
    struct name##_record {                                                                         \
        fields                                                                                     \
    };
#include "trace/records.def"
#undef RECORD
#undef NUMBER
#undef STRING
#undef STACK
#undef BYTES

static inline uint64_t record_number(struct cursor *payload)
{
    return cursor_left(payload) ? cursor_uleb(payload) : 0;
}

// A malformed payload fails the cursor, which the trace reader reports.
#define NUMBER(field) record.field = record_number(payload);
#define STRING NUMBER
#define STACK NUMBER
#define BYTES(field) record.field = cursor_bytes(payload, record_number(payload));
#define RECORD(number, CONSTANT, name, fields)                                                     \
    static inline struct name##_record name##_record_read(struct cursor *payload)                  \
    {                                                                                              \
        struct name##_record record;                                                               \
        fields return record;                                                                      \
    }
#include "trace/records.def"
#undef RECORD
#undef NUMBER
#undef BYTES

// Puts the type and length in front of the payload that was appended from `start` on.
void record_seal(struct buffer *records, size_t start, enum record_type type);

#define NUMBER(field) buffer_uleb(records, record.field);
#define BYTES(field) buffer_sized(records, record.field);
#define RECORD(number, CONSTANT, name, fields)                                                     \
    static inline void name##_record_write(struct buffer *records, struct name##_record record)    \
    {                                                                                              \
        size_t start = records->size;                                                              \
        fields record_seal(records, start, RECORD_##CONSTANT);                                     \
    }
#include "trace/records.def"
#undef RECORD
#undef NUMBER
#undef STRING
#undef STACK
#undef BYTES
// NOLINTEND(bugprone-macro-parentheses)

struct record {
    uint64_t type;
    struct cursor payload;
};

// Takes the next record. False at the end, and if `records` has failed.
static inline bool record_next(struct cursor *records, struct record *record)
{
    if (!cursor_left(records))
        return false;
    record->type = cursor_uleb(records);
    record->payload = cursor_slice(records, cursor_uleb(records));
    return !records->failed;
}
