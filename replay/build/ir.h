// The replay IR: what the host did to one instance, in the order in which a replay does it.
//
// It borrows the module and the log. Its owner calls replay_free, after failure too.
#pragma once

#include "replay/build/value.h"
#include "wasm/module.h"
#include "wasm/record/log.h"
#include "wasm/record/objects.h"

// One entry of the log. Those that the host made while the instance was not running come before the
// call or return that gave it control, wherever the recorder noticed them.
struct entry {
    uint8_t code; // enum log_code
    bool is_late; // a write that may have been made in an earlier event
    bool throws;  // a LOG_ENTER whose call ends in an exception
    uint32_t
        index; // a function, memory, table, global or tag; a type for LOG_FOREIGN, LEAVE and RETURN
    uint32_t event;  // as its context numbers them; 0 if it is not known
    uint32_t offset; // of its operands after the index, in the log
};

// A call from the host that ended in a trap.
struct trap {
    uint32_t call; // these two are indices of entries
    uint32_t end;
    struct bytes message;
    uint32_t snapshot; // its entries in replay.snapshots
    uint32_t snapshot_end;
    bool has_snapshot;
};

struct replay {
    const struct wasm_module *module;
    struct bytes log;
    VEC(struct entry) entries;
    VEC(struct entry) snapshots;
    VEC(struct trap) traps; // in the order of their ends
    struct map trap_by_call;
    uint64_t interactions;
    bool has_host_objects; // the host gave the instance an externref that is not null
    bool opens_externrefs;
    bool takes_gc_objects; // the host gave the instance a struct or an array
    bool is_unfinished;    // the log ends inside a call, which is left out

    // What instantiation found, and what the instance could not grow past.
    VEC(struct wasm_limits) memories;
    VEC(struct wasm_limits) tables;
    VEC(struct value) imported_globals;

    struct map foreign_types; // by reference code, for the functions that were called
};

bool replay_read(struct replay *replay, const struct wasm_module *module, struct bytes log,
                 struct error *error) MUST_CHECK;
void replay_free(struct replay *replay);

// Whether an entry begins an interaction. Users count those from 1.
bool is_interaction(const struct entry *entry);

// The number of the last interaction that begins at or before an entry.
uint64_t replay_number(const struct replay *replay, size_t entry);

// The innermost call that is in progress just before an entry, or NO_INDEX.
uint32_t replay_call_around(const struct replay *replay, size_t entry);

// The index after the end of the call that begins at an entry; after the entry, if none does.
size_t replay_end_of(const struct replay *replay, size_t entry);

// How an entry changes the number of calls in progress, in either direction: 1, 0 or -1.
int entry_nesting(const struct entry *entry);

// The types of the values that an entry carries.
struct types entry_types(const struct replay *replay, const struct entry *entry);

static inline bool replay_looks_inside(const struct replay *replay, uint32_t type)
{
    return can_look_inside(replay->module, replay->opens_externrefs, type);
}

// INT32_MIN is the code of the last i31.
static inline bool is_gc_object(int64_t code)
{
    return code <= REFERENCE_FIRST_GC && code != INT32_MIN;
}

// A cursor at an entry's operands, which have all been checked.
static inline struct cursor entry_operands(const struct replay *replay, const struct entry *entry)
{
    return cursor_of(
        (struct bytes){replay->log.data + entry->offset, replay->log.size - entry->offset});
}
