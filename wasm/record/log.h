// The log of one instance: what crossed between it and its host. agent/replay/log.ts mirrors this.
//
// A log is a run of entries, each a code and its operands. Every number is signed LEB128.
// A VALUE is 32-bit words, low first: one for i32 and f32, two for i64 and f64, four for v128, and
// one reference code for a reference. SPANS are runs of bytes in a memory, each its length, its
// distance from the end of the one before (or from 0) and the bytes; a length of 0 ends them.
//
// A write is logged when the instance first reads it, or when a sweep finds it. One that is logged
// while the instance runs was made before the host last handed over control.
#pragma once

enum { LOG_VERSION = 1, LOG_UNKNOWN_TAG = -1 };

enum log_code {
    LOG_EVENT, // event: the one in which the entries from here on were made
    LOG_READY, // all before is the state in which instantiation found its imports

    LOG_ENTER, // function, VALUEs: the host calls the instance
    LOG_LEAVE, // VALUEs
    LOG_THREW, // an exception ended that call
    LOG_TRAP,  // a trap did: its message, as a length and UTF-8; then a snapshot, if there is one

    LOG_IMPORT,  // function, VALUEs: the instance calls the host
    LOG_FOREIGN, // reference code, type, VALUEs: the same, through a table or a reference
    LOG_RETURN,  // VALUEs
    LOG_THROW,   // tag, VALUEs: that call threw. The tag may be LOG_UNKNOWN_TAG
    LOG_UNWIND,  // that call trapped

    LOG_WRITE,       // memory, SPANS
    LOG_GROW_MEMORY, // memory, pages
    LOG_SET_GLOBAL,  // global, VALUE
    LOG_SET_TABLE,   // table, slot, count, reference codes
    LOG_GROW_TABLE,  // table, size

    LOG_MEMORY_FULL, // memory, pages: the instance could not grow it that far
    LOG_TABLE_FULL,  // table, size

    LOG_UNSWEPT, // an event ended with no sweep: a write logged from here on may be older
    LOG_SWEPT,   // every write that the host has made so far is in the log again
    LOG_DIGEST,  // two words: see digest.h

    // The state that a trap left, as the entries that would bring a blank instance to it. A trap
    // that the host passes straight on shares the snapshot of the call that it ended before.
    LOG_SNAPSHOT,
    LOG_SNAPSHOT_END,
};

// A reference is logged as a code. For a function, one above 0 is the instance's own, plus 1, and
// one below 0 is from elsewhere, numbered in order of arrival. Anything else is REFERENCE_OBJECT,
// unless the instance can look inside it (see objects.h). Then an i31 is its bits plus 1, and
// structs and arrays count down from REFERENCE_FIRST_GC in order of their first crossing.
enum { REFERENCE_NULL = 0, REFERENCE_OBJECT = -1, REFERENCE_FIRST_GC = -2 };
