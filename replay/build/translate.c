// From a log to the replay IR: checks each entry against the module, and puts it in its place.
#include "replay/build/ir.h"
#include "wasm/record/assemble.h"

enum { MAX_NESTING = 1 << 16, MAX_PAGES = 1 << 16, MAX_PAGES_64 = 1 << 24, MAX_SLOTS = 10000000 };

struct open_call {
    uint32_t entry;
    uint32_t type;
    int32_t foreign; // the callee's reference code, or 0
};

struct reader {
    struct replay *replay;
    const struct wasm_module *module;
    struct cursor log;
    VEC(struct open_call) calls;
    uint32_t event;
    bool is_ready;
    bool is_unswept;
    bool in_snapshot;
    const char *problem; // NULL where the cursor failed
};

static bool reject(struct reader *reader, const char *problem)
{
    reader->problem = reader->log.failed ? NULL : problem;
    return false;
}

static bool in_wasm(const struct reader *reader)
{
    return reader->calls.count % 2 == 1;
}

static bool read_index(struct reader *reader, struct entry *entry, size_t count)
{
    uint64_t index = read_number(&reader->log);
    entry->index = (uint32_t)index;
    entry->offset = (uint32_t)cursor_offset(&reader->log);
    return (index < count && !reader->log.failed) || reject(reader, "an index is out of range");
}

static bool check_value(struct reader *reader, uint32_t type, bool from_host)
{
    int64_t code = read_value(&reader->log, type).low;
    if (!wasm_is_reference(type))
        return !reader->log.failed;
    if (replay_looks_inside(reader->replay, type)) {
        reader->replay->takes_gc_objects |= from_host && is_gc_object(code);
        return !reader->log.failed;
    }
    enum reference_kind kind = reference_kind(reader->module, type);
    reader->replay->has_host_objects |= from_host && kind == REFERENCE_TO_HOST && code != 0;
    size_t most = kind == REFERENCE_TO_FUNCTION ? reader->module->functions.count : 0;
    return (code <= (int64_t)most && !reader->log.failed) ||
           reject(reader, "a reference names no function");
}

static bool check_values(struct reader *reader, const struct entry *entry, bool from_host)
{
    struct types types = entry_types(reader->replay, entry);
    for (uint32_t i = 0; i < types.count; i++)
        if (!check_value(reader, types.items[i], from_host))
            return false;
    return true;
}

static bool read_callee(struct reader *reader, struct entry *entry, struct open_call *call)
{
    const struct wasm_module *module = reader->module;
    if (entry->code != LOG_FOREIGN) {
        bool is_import = entry->code == LOG_IMPORT;
        if (!read_index(reader, entry,
                        is_import ? module->imported[WASM_FUNCTION] : module->functions.count))
            return false;
        call->type = module->functions.items[entry->index].type;
        return true;
    }
    call->foreign = (int32_t)cursor_sleb(&reader->log);
    if (!read_index(reader, entry, module->types.count))
        return false;
    call->type = entry->index;
    return module->types.items[call->type].form == WASM_FORM_FUNCTION ||
           reject(reader, "a call has no function type");
}

static bool read_call(struct reader *reader, struct entry entry)
{
    struct replay *replay = reader->replay;
    struct open_call call = {(uint32_t)replay->entries.count};
    bool from_host = entry.code == LOG_ENTER;
    if (!reader->is_ready || in_wasm(reader) == from_host)
        return reject(reader, "a call comes from the side that is not running");
    if (reader->calls.count == MAX_NESTING)
        return reject(reader, "calls nest more than 65536 deep");
    if (!read_callee(reader, &entry, &call) || !check_values(reader, &entry, from_host))
        return false;
    if (!from_host)
        entry.event = replay->entries.items[vec_last(&reader->calls).entry].event;
    vec_push(&reader->calls, call);
    vec_push(&replay->entries, entry);
    return true;
}

// A call through the wrong type traps, so only one that did not tells the callee's type.
static bool learn_type(struct reader *reader, struct open_call call)
{
    const struct wasm_type *types = reader->module->types.items;
    uint32_t known =
        map_get_or_set(&reader->replay->foreign_types, (uint32_t)call.foreign, call.type);
    return known == call.type || wasm_same_signature(&types[known], &types[call.type]) ||
           reject(reader, "one function of the host is called through two different types");
}

static bool read_tag(struct reader *reader, struct entry *entry)
{
    struct cursor ahead = reader->log;
    if (cursor_sleb(&ahead) != LOG_UNKNOWN_TAG)
        return read_index(reader, entry, reader->module->tags.count);
    reader->log = ahead;
    entry->index = NO_INDEX;
    return true;
}

static bool read_trap(struct reader *reader, struct open_call call)
{
    struct replay *replay = reader->replay;
    struct bytes message = cursor_bytes(&reader->log, read_number(&reader->log));
    if (reader->log.failed)
        return false;
    map_set(&replay->trap_by_call, call.entry, (uint32_t)replay->traps.count);
    const struct entry *last = &vec_last(&replay->entries);
    bool is_passed_on = last->code == LOG_UNWIND && last[-1].code == LOG_TRAP;
    struct trap trap = is_passed_on ? vec_last(&replay->traps) : (struct trap){0};
    trap.call = call.entry;
    trap.end = (uint32_t)replay->entries.count;
    trap.message = message;
    vec_push(&replay->traps, trap);
    return true;
}

static bool read_end(struct reader *reader, struct entry entry)
{
    bool from_host = entry.code >= LOG_RETURN;
    if (reader->calls.count == 0 || in_wasm(reader) == from_host)
        return reject(reader, "a call ends that is not in progress");
    struct open_call call = vec_last(&reader->calls);
    struct entry *start = &reader->replay->entries.items[call.entry];
    start->throws = entry.code == LOG_THREW;
    entry.event = start->event;
    entry.index = call.type;
    if ((entry.code == LOG_THROW && !read_tag(reader, &entry)) ||
        (entry.code == LOG_TRAP && !read_trap(reader, call)) ||
        (call.foreign && entry.code != LOG_UNWIND && !learn_type(reader, call)) ||
        !check_values(reader, &entry, from_host))
        return false;
    reader->calls.count--;
    vec_push(&reader->replay->entries, entry);
    return true;
}

static void add_change(struct reader *reader, struct entry entry)
{
    struct replay *replay = reader->replay;
    if (reader->in_snapshot) {
        vec_push(&replay->snapshots, entry);
        return;
    }
    entry.is_late = reader->is_unswept && (entry.code == LOG_WRITE || entry.code == LOG_SET_GLOBAL);
    if (!in_wasm(reader)) {
        vec_push(&replay->entries, entry);
        return;
    }
    struct entry handover = vec_last(&replay->entries);
    entry.event = handover.event;
    vec_last(&replay->entries) = entry;
    vec_push(&replay->entries, handover);
    vec_last(&reader->calls).entry += handover.code == LOG_ENTER;
}

static bool read_write(struct reader *reader, struct entry entry)
{
    if (!read_index(reader, &entry, reader->module->memories.count))
        return false;
    for (struct span span = {0}; next_span(&reader->log, &span);)
        if (span.address > (uint64_t)MAX_PAGES_64 * WASM_PAGE_SIZE)
            return reject(reader, "a write lies outside any memory");
    if (reader->log.failed)
        return false;
    add_change(reader, entry);
    return true;
}

static bool read_global(struct reader *reader, struct entry entry)
{
    struct replay *replay = reader->replay;
    const struct wasm_module *module = reader->module;
    if (!read_index(reader, &entry, module->globals.count) ||
        !check_values(reader, &entry, !reader->in_snapshot))
        return false;
    const struct wasm_global *global = &module->globals.items[entry.index];
    if (!reader->is_ready && entry.index < replay->imported_globals.count) {
        struct cursor operands = entry_operands(replay, &entry);
        replay->imported_globals.items[entry.index] = read_value(&operands, global->type);
        return true;
    }
    if (!global->is_mutable)
        return reject(reader, "a constant global is set");
    add_change(reader, entry);
    return true;
}

static bool read_slots(struct reader *reader, struct entry entry)
{
    if (!read_index(reader, &entry, reader->module->tables.count))
        return false;
    read_number(&reader->log);
    for (uint64_t left = read_number(&reader->log); left > 0; left--)
        if (!check_value(reader, reader->module->tables.items[entry.index].type, true))
            return false;
    if (reader->log.failed)
        return false;
    add_change(reader, entry);
    return true;
}

// A replay leaves the app's code alone, so only a maximum can make its growth fail again.
static void lower_maximum(struct wasm_limits *limits, uint64_t maximum)
{
    if (!limits->has_maximum || maximum < limits->maximum)
        limits->maximum = MAX_OF(maximum, limits->minimum);
    limits->has_maximum = true;
}

static bool read_size(struct reader *reader, struct entry entry)
{
    struct replay *replay = reader->replay;
    bool is_memory = entry.code == LOG_GROW_MEMORY || entry.code == LOG_MEMORY_FULL;
    if (!read_index(reader, &entry, is_memory ? replay->memories.count : replay->tables.count))
        return false;
    struct wasm_limits *limits =
        is_memory ? &replay->memories.items[entry.index] : &replay->tables.items[entry.index];
    uint64_t most = !is_memory ? MAX_SLOTS : limits->is_64 ? MAX_PAGES_64 : MAX_PAGES;
    uint64_t size = read_number(&reader->log);
    if (reader->log.failed)
        return false;
    if (entry.code == LOG_MEMORY_FULL || entry.code == LOG_TABLE_FULL) {
        if (size <= most)
            lower_maximum(limits, size - 1);
    } else if (size > most || (limits->has_maximum && size > limits->maximum)) {
        return reject(reader, "a size is past its maximum");
    } else if (reader->is_ready) {
        add_change(reader, entry);
    } else {
        limits->minimum = MAX_OF(limits->minimum, size);
    }
    return true;
}

static bool read_digest(struct reader *reader, struct entry entry)
{
    read_two_words(&reader->log);
    if (reader->log.failed || in_wasm(reader) || reader->in_snapshot)
        return reject(reader, "a digest is out of place");
    vec_push(&reader->replay->entries, entry);
    return true;
}

static bool read_snapshot_edge(struct reader *reader, bool begins)
{
    struct replay *replay = reader->replay;
    if (reader->in_snapshot == begins || replay->entries.count == 0 ||
        vec_last(&replay->entries).code != LOG_TRAP)
        return reject(reader, "a snapshot follows no trap");
    struct trap *trap = &vec_last(&replay->traps);
    if (begins)
        trap->snapshot = (uint32_t)replay->snapshots.count;
    trap->snapshot_end = (uint32_t)replay->snapshots.count;
    trap->has_snapshot = !begins;
    reader->in_snapshot = begins;
    return true;
}

static bool read_entry(struct reader *reader)
{
    uint64_t code = read_number(&reader->log);
    struct entry entry = {.code = (uint8_t)MIN_OF(code, UINT8_MAX),
                          .event = reader->event,
                          .offset = (uint32_t)cursor_offset(&reader->log)};
    int nesting = entry_nesting(&entry);
    if (reader->log.failed || (nesting && reader->in_snapshot))
        return reject(reader, "a call lies inside a snapshot");
    if (nesting)
        return nesting > 0 ? read_call(reader, entry) : read_end(reader, entry);
    switch (code) {
    case LOG_EVENT:
        reader->event = (uint32_t)read_number(&reader->log);
        return !reader->log.failed;
    case LOG_READY:
        return reader->is_ready = true;
    case LOG_WRITE:
        return read_write(reader, entry);
    case LOG_SET_GLOBAL:
        return read_global(reader, entry);
    case LOG_SET_TABLE:
        return read_slots(reader, entry);
    case LOG_GROW_MEMORY:
    case LOG_GROW_TABLE:
    case LOG_MEMORY_FULL:
    case LOG_TABLE_FULL:
        return read_size(reader, entry);
    case LOG_UNSWEPT:
    case LOG_SWEPT:
        reader->is_unswept = code == LOG_UNSWEPT;
        return true;
    case LOG_DIGEST:
        return read_digest(reader, entry);
    case LOG_SNAPSHOT:
    case LOG_SNAPSHOT_END:
        return read_snapshot_edge(reader, code == LOG_SNAPSHOT);
    default:
        return reject(reader, "an entry is of no known kind");
    }
}

static void copy_declarations(struct replay *replay, const struct wasm_module *module)
{
    for (size_t i = 0; i < module->memories.count; i++)
        vec_push(&replay->memories, module->memories.items[i]);
    for (size_t i = 0; i < module->tables.count; i++)
        vec_push(&replay->tables, module->tables.items[i].limits);
    vec_resize(&replay->imported_globals, module->imported[WASM_GLOBAL]);
}

static void drop_entries_from(struct replay *replay, size_t first)
{
    replay->is_unfinished = true;
    replay->entries.count = first;
    while (replay->traps.count > 0 && vec_last(&replay->traps).end >= first)
        map_remove(&replay->trap_by_call, vec_pop(&replay->traps).call);
}

bool replay_read(struct replay *replay, const struct wasm_module *module, struct bytes log,
                 struct error *error)
{
    *replay =
        (struct replay){.module = module, .log = log, .opens_externrefs = opens_externrefs(module)};
    if (log.size >= NO_INDEX)
        return fail(error, "its log is longer than the limit of 4 GiB; record a shorter run");
    copy_declarations(replay, module);
    struct reader reader = {replay, module, cursor_of(log)};
    size_t offset = 0;
    bool is_sound = true;
    while (is_sound && cursor_left(&reader.log)) {
        offset = cursor_offset(&reader.log);
        is_sound = read_entry(&reader);
    }
    if (reader.calls.count > 0)
        drop_entries_from(replay, reader.calls.items[0].entry);
    vec_free(&reader.calls);
    if (!is_sound)
        return fail(error, "its log is damaged at byte %zu: %s", offset,
                    reader.problem ? reader.problem : "an entry is malformed or cut short");
    replay->interactions = replay_number(replay, replay->entries.count);
    return reader.is_ready || fail(error, "the trace ends before its instantiation did");
}
