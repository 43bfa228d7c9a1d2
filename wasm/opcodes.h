// The opcodes of WebAssembly as one dense numbering, and what is known of each.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum wasm_prefix {
    WASM_PREFIX_GC = 0xfb,
    WASM_PREFIX_BULK = 0xfc,
    WASM_PREFIX_SIMD = 0xfd,
    WASM_PREFIX_ATOMICS = 0xfe,
};

// An opcode of one byte is that byte. Each prefix has a range above those.
#define WASM_OPCODE_BASE(prefix)                                                                   \
    ((prefix) == WASM_PREFIX_GC        ? 0x100                                                     \
     : (prefix) == WASM_PREFIX_BULK    ? 0x140                                                     \
     : (prefix) == WASM_PREFIX_ATOMICS ? 0x180                                                     \
     : (prefix) == WASM_PREFIX_SIMD    ? 0x200                                                     \
                                       : 0)

enum wasm_opcode {
#define OPCODE(name, prefix, code, ...) OP_##name = WASM_OPCODE_BASE(prefix) + (code),
#include "wasm/opcodes.def"
#undef OPCODE
    WASM_OPCODE_COUNT = 0x320
};

// What follows an opcode, and where struct wasm_instruction puts it.
enum wasm_immediates {
    IMMEDIATES_INVALID, // not an opcode
    IMMEDIATES_NONE,
    IMMEDIATES_END,          // none, and closes a block
    IMMEDIATES_DELEGATE,     // index: a label; closes a block
    IMMEDIATES_BLOCK,        // type: the result or WASM_VOID; or else 0, and index: a function type
    IMMEDIATES_TRY_TABLE,    // as BLOCK; list: `second` catch clauses
    IMMEDIATES_INDEX,        // index: a local, label or segment
    IMMEDIATES_LABELS,       // list: `second` labels; index: the default
    IMMEDIATES_FUNCTION,     // index
    IMMEDIATES_GLOBAL,       // index
    IMMEDIATES_TABLE,        // index
    IMMEDIATES_TAG,          // index
    IMMEDIATES_TYPE,         // index
    IMMEDIATES_TYPE_TABLE,   // index: a function type; second: a table
    IMMEDIATES_TYPE_INDEX,   // index: a type; second: a field, length, segment or type
    IMMEDIATES_INDEX_TABLE,  // index: a segment; second: a table
    IMMEDIATES_TWO_TABLES,   // index: the destination; second: the source
    IMMEDIATES_MEMORY,       // memory
    IMMEDIATES_INDEX_MEMORY, // index: a segment; memory
    IMMEDIATES_TWO_MEMORIES, // memory: the destination; second: the source
    IMMEDIATES_ACCESS,       // memory, offset, align
    IMMEDIATES_ACCESS_LANE,  // memory, offset, align, lane
    IMMEDIATES_LANE,         // lane
    IMMEDIATES_I32,          // value
    IMMEDIATES_I64,          // value
    IMMEDIATES_F32,          // value: the bits
    IMMEDIATES_F64,          // value: the bits
    IMMEDIATES_V128,         // list: 16 bytes
    IMMEDIATES_VALUE_TYPES,  // type
    IMMEDIATES_HEAP_TYPE,    // type: the nullable reference to it
    IMMEDIATES_CAST,         // index: a label; type: the target
};

// In the alignment of an access, this bit says that the index of a memory follows.
enum { WASM_ACCESS_HAS_MEMORY = 0x40 };

enum wasm_feature {
    FEATURE_CORE,
    FEATURE_ATOMICS,
    FEATURE_BULK_MEMORY,
    FEATURE_CUSTOM_DESCRIPTORS,
    FEATURE_DYNAMIC_LINKING,
    FEATURE_EXCEPTIONS,
    FEATURE_LEGACY_EXCEPTIONS,
    FEATURE_EXTENDED_CONSTANTS,
    FEATURE_FUNCTION_REFERENCES,
    FEATURE_GC,
    FEATURE_MEMORY64,
    FEATURE_MULTI_MEMORY,
    FEATURE_MULTI_VALUE,
    FEATURE_REFERENCE_TYPES,
    FEATURE_RELAXED_SIMD,
    FEATURE_SATURATING_CONVERSIONS,
    FEATURE_SHARED_MEMORY,
    FEATURE_SIGN_EXTENSION,
    FEATURE_SIMD,
    FEATURE_TAIL_CALLS,
    FEATURE_WIDE_ARITHMETIC,
    WASM_FEATURE_COUNT
};

// See wasm/opcodes.def.
struct wasm_opcode_info {
    uint8_t prefix;      // 0 for none
    uint8_t immediates;  // enum wasm_immediates
    uint8_t feature;     // enum wasm_feature
    uint8_t access_size; // in bytes; 0 for all but loads, stores and atomics
    char signature[8];
};

extern const struct wasm_opcode_info WASM_OPCODES[WASM_OPCODE_COUNT];

// A zeroed set is empty.
struct wasm_opcode_set {
    bool has[WASM_OPCODE_COUNT];
};
