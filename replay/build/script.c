// Writes the script for a plan.
#include "replay/build/script.h"

#include <inttypes.h>

#include "wasm/record/assemble.h"

// A br_table, which chooses the operation, has at most 65,520 targets.
enum { MAX_OPERATIONS = 65000, MAX_OBJECT_SLOTS = 10000000, MAX_SCRIPT_SIZE = 900 << 20 };

struct writer {
    struct host_script *script;
    const struct replay *replay;
    struct map operations;
    struct map references;
    struct map object_slots;  // by the code of a GC object that has left the instance
    bool gives_plain_objects; // of JavaScript, where the app can look inside them
    const char *obstacle;
};

static void put(struct writer *writer, int64_t number)
{
    buffer_sleb(&writer->script->code, number);
}

static void put_operation(struct writer *writer, enum operation_kind kind, uint32_t index)
{
    struct host_script *script = writer->script;
    uint32_t next = (uint32_t)script->operations.count;
    uint32_t place = map_get_or_set(&writer->operations, (uint64_t)kind << 32 | index, next);
    if (place == next)
        vec_push(&script->operations, (struct operation){kind, index});
    script->throws |= kind == DO_THROW || kind == DO_CALL_AND_CATCH;
    put(writer, place);
}

static uint32_t foreign_type(const struct replay *replay, int64_t code, uint32_t reference_type)
{
    uint32_t called_as = map_get(&replay->foreign_types, (uint32_t)code);
    uint32_t heap_type = wasm_heap_type(reference_type);
    return called_as == NO_INDEX && heap_type < replay->module->types.count ? heap_type : called_as;
}

static int64_t place_of_function(struct writer *writer, int64_t code, uint32_t type)
{
    struct host_script *script = writer->script;
    struct reference reference = {false, (uint32_t)code - 1};
    if (code < 0)
        reference = (struct reference){true, foreign_type(writer->replay, code, type)};
    uint32_t next = (uint32_t)script->references.count;
    uint64_t key = (uint64_t)reference.is_foreign << 32 | reference.index;
    uint32_t place = map_get_or_set(&writer->references, key, next);
    if (place == next)
        vec_push(&script->references, reference);
    return place;
}

static int64_t place_of_object(struct writer *writer, int64_t code)
{
    writer->script->has_open_objects = true;
    if (code == REFERENCE_OBJECT) {
        writer->gives_plain_objects = true;
        return 1;
    }
    if (!is_gc_object(code))
        return 2 * (int64_t)((uint32_t)code - 1) + 3;
    uint32_t slot = map_get(&writer->object_slots, (uint32_t)code);
    if (slot == NO_INDEX)
        writer->obstacle = "the host gave it a GC object that no call had handed out, and what is "
                           "inside one cannot be recorded";
    return 2 * (int64_t)slot;
}

static int64_t place_of_reference(struct writer *writer, int64_t code, uint32_t type)
{
    enum reference_kind kind = reference_kind(writer->replay->module, type);
    if (code == REFERENCE_NULL)
        return 0;
    if (kind == REFERENCE_TO_FUNCTION)
        return place_of_function(writer, code, type);
    if (replay_looks_inside(writer->replay, type))
        return place_of_object(writer, code);
    if (kind == REFERENCE_TO_EXCEPTION)
        writer->obstacle = "the host gave it an exnref, and what is inside one cannot be recorded";
    return 1;
}

static bool is_odd_nan(struct value value, uint32_t type)
{
    uint64_t bits = type == WASM_F32 ? (uint32_t)value.low : (uint64_t)value.low;
    if (type == WASM_F32)
        return (bits & INT32_MAX) > 0x7f800000 && bits != 0x7fc00000;
    return type == WASM_F64 && (bits & INT64_MAX) > UINT64_C(0x7ff0000000000000) &&
           bits != UINT64_C(0x7ff8000000000000);
}

static struct value translate_value(struct writer *writer, struct value value, uint32_t type)
{
    writer->script->has_vectors |= type == WASM_V128;
    writer->script->has_nan_payloads |= is_odd_nan(value, type);
    if (wasm_is_reference(type))
        value.low = place_of_reference(writer, value.low, type);
    return value;
}

static void put_value(struct writer *writer, struct value value, uint32_t type)
{
    put(writer, value.low);
    if (type == WASM_V128)
        put(writer, value.high);
}

static void put_values(struct writer *writer, const struct entry *entry)
{
    struct cursor operands = entry_operands(writer->replay, entry);
    struct types types = entry_types(writer->replay, entry);
    for (uint32_t i = 0; i < types.count; i++) {
        uint32_t type = types.items[i];
        writer->script->passes_functions |= holds_functions(writer->replay->module, type);
        put_value(writer, translate_value(writer, read_value(&operands, type), type), type);
    }
}

static void put_checkpoint(struct writer *writer, const struct entry *entry)
{
    struct host_script *script = writer->script;
    struct cursor operands = entry_operands(writer->replay, entry);
    struct types types = entry_types(writer->replay, entry);
    for (uint32_t i = 0; i < types.count; i++)
        script->has_vectors |= types.items[i] == WASM_V128;
    if (!script->is_checked)
        return;
    uint32_t position = (uint32_t)(entry - writer->replay->entries.items);
    put(writer, position);
    put(writer, checkpoint_code(entry->code, entry->index));
    if (entry->code != LOG_TRAP)
        script->last_checkpoint = position;
    if (entry->code == LOG_DIGEST)
        put(writer, read_two_words(&operands));
    for (uint32_t i = 0; i < types.count && entry->code != LOG_ENTER; i++) {
        struct value value = read_value(&operands, types.items[i]);
        if (!wasm_is_reference(types.items[i]))
            put_value(writer, value, types.items[i]);
    }
}

static uint32_t slot_for(struct writer *writer, int64_t code)
{
    uint32_t *count = &writer->script->object_slots;
    if (!is_gc_object(code))
        return 0;
    uint32_t slot = map_get_or_set(&writer->object_slots, (uint32_t)code, *count);
    *count += slot == *count;
    if (*count > MAX_OBJECT_SLOTS)
        writer->obstacle = "it has handed out more GC objects than a table holds";
    return slot;
}

// What the instance does: a checkpoint, and where to keep the objects that it hands out.
static void put_move(struct writer *writer, const struct entry *entry)
{
    struct cursor operands = entry_operands(writer->replay, entry);
    struct types types = entry_types(writer->replay, entry);
    put_checkpoint(writer, entry);
    for (uint32_t i = 0; i < types.count && writer->script->object_slots > 0; i++) {
        int64_t code = read_value(&operands, types.items[i]).low;
        if (replay_looks_inside(writer->replay, types.items[i]))
            put(writer, slot_for(writer, code));
    }
}

// Writes that follow on from one another, whose bytes are the last `size` of the blob.
struct run {
    uint64_t address;
    size_t size;
    uint64_t previous_end;
};

static void put_run(struct writer *writer, struct run *run)
{
    struct buffer *blob = &writer->script->blob;
    if (run->size == 0)
        return;
    put(writer, (int64_t)run->size);
    put(writer, (int64_t)(run->address - run->previous_end));
    if (run->size <= SCRIPT_SHORT_SPAN) {
        blob->size -= run->size;
        buffer_append(&writer->script->code, blob->data + blob->size, run->size);
    }
    *run = (struct run){.previous_end = run->address + run->size};
}

// Merges the writes from `entry` on into one operation, and gives the last of them.
static const struct entry *put_writes(struct writer *writer, const struct entry *entry,
                                      const struct entry *end)
{
    uint32_t memory = entry->index;
    struct run run = {0};
    put_operation(writer, DO_WRITE, memory);
    for (; entry < end && entry->code == LOG_WRITE && entry->index == memory; entry++) {
        struct cursor operands = entry_operands(writer->replay, entry);
        for (struct span span = {0}; next_span(&operands, &span);) {
            if (span.address != run.address + run.size) {
                put_run(writer, &run);
                run.address = span.address;
            }
            run.size += span.bytes.size;
            buffer_append(&writer->script->blob, span.bytes.data, span.bytes.size);
        }
    }
    put_run(writer, &run);
    put(writer, 0);
    return entry - 1;
}

static void put_slots(struct writer *writer, const struct entry *entry)
{
    const struct wasm_module *module = writer->replay->module;
    uint32_t type = module->tables.items[entry->index].type;
    struct cursor operands = entry_operands(writer->replay, entry);
    writer->script->passes_functions |= type != WASM_FUNCREF && holds_functions(module, type);
    put_operation(writer, DO_SET_TABLE, entry->index);
    put(writer, (int64_t)read_number(&operands));
    uint64_t count = read_number(&operands);
    put(writer, (int64_t)count);
    for (; count > 0; count--) {
        int64_t code = read_value(&operands, type).low;
        put(writer, place_of_reference(writer, code, type));
        if (code != REFERENCE_NULL && replay_looks_inside(writer->replay, type))
            writer->obstacle = "the host put what may be a GC object in its table, and what is "
                               "inside one cannot be recorded";
    }
}

// Gives the last entry that it took.
static const struct entry *put_change(struct writer *writer, const struct entry *entry,
                                      const struct entry *end)
{
    struct cursor operands = entry_operands(writer->replay, entry);
    if (entry->code == LOG_WRITE)
        return put_writes(writer, entry, end);
    if (entry->code == LOG_SET_TABLE) {
        put_slots(writer, entry);
    } else if (entry->code == LOG_SET_GLOBAL) {
        put_operation(writer, DO_SET_GLOBAL, entry->index);
        put_values(writer, entry);
    } else {
        bool is_memory = entry->code == LOG_GROW_MEMORY;
        put_operation(writer, is_memory ? DO_GROW_MEMORY : DO_GROW_TABLE, entry->index);
        put(writer, (int64_t)read_number(&operands));
    }
    return entry;
}

static void put_snapshot(struct writer *writer, const struct trap *trap)
{
    const struct entry *entries = writer->replay->snapshots.items;
    for (uint32_t i = 0; i < writer->replay->memories.count; i++)
        put_operation(writer, DO_CLEAR_MEMORY, i);
    for (size_t i = trap->snapshot; i < trap->snapshot_end; i++)
        i = (size_t)(put_change(writer, &entries[i], &entries[trap->snapshot_end]) - entries);
}

static void put_control(struct writer *writer, const struct entry *entry)
{
    switch (entry->code) {
    case LOG_ENTER:
        put_operation(writer, entry->throws ? DO_CALL_AND_CATCH : DO_CALL, entry->index);
        put_checkpoint(writer, entry);
        put_values(writer, entry);
        break;
    case LOG_RETURN:
        put_operation(writer, DO_RETURN, 0);
        put_values(writer, entry);
        break;
    case LOG_THROW:
        put_operation(writer, DO_THROW, entry->index);
        put_values(writer, entry);
        break;
    case LOG_UNWIND:
        put_operation(writer, DO_TRAP, 0);
        break;
    case LOG_DIGEST:
        if (writer->script->is_checked)
            put_operation(writer, DO_CHECK_DIGEST, 0);
        put_checkpoint(writer, entry);
        break;
    default:
        put_move(writer, entry);
    }
}

static bool put_entries(struct writer *writer, const struct plan *plan, struct error *error)
{
    const struct replay *replay = writer->replay;
    const struct host_script *script = writer->script;
    const struct entry *entries = replay->entries.items;
    for (size_t i = 0; i < plan->end; i++) {
        const struct trap *trap = plan_steps_over(replay, plan, i);
        if (trap) {
            put_snapshot(writer, trap);
            i = trap->end;
        } else if (entry_nesting(&entries[i]) || entries[i].code == LOG_DIGEST) {
            put_control(writer, &entries[i]);
        } else {
            i = (size_t)(put_change(writer, &entries[i], &entries[plan->end]) - entries);
        }
        if (writer->obstacle)
            return fail(error, "at replay:%" PRIu64 ", %s", replay_number(replay, i),
                        writer->obstacle);
        if (script->code.size + script->blob.size > MAX_SCRIPT_SIZE)
            return fail(error, "the replay would pass the 1 GiB that engines load; end it earlier "
                               "with --until");
    }
    put_operation(writer, plan->fatal || plan->stops_in_call ? DO_TRAP : DO_RETURN, 0);
    if (script->operations.count > MAX_OPERATIONS)
        return fail(error, "the host uses more than %d of its functions and globals",
                    MAX_OPERATIONS);
    if (writer->gives_plain_objects && tells_i31_from_object(replay->module))
        return fail(error, "the host gave it an object of JavaScript, and it has casts that tell "
                           "one from anything that Wasm can make in its place");
    return !writer->obstacle || fail(error, "%s", writer->obstacle);
}

bool host_script_write(struct host_script *script, const struct replay *replay,
                       const struct plan *plan, bool is_checked, struct error *error)
{
    *script = (struct host_script){replay, is_checked, .last_checkpoint = NO_INDEX};
    struct writer writer = {script, replay};
    script->object_slots = script->has_open_objects = replay->takes_gc_objects;
    put_operation(&writer, DO_RETURN, 0);
    script->code.size = 0;
    vec_push(&script->references, (struct reference){0});
    for (size_t i = 0; i < replay->imported_globals.count; i++)
        vec_push(&script->imported_globals,
                 translate_value(&writer, replay->imported_globals.items[i],
                                 replay->module->globals.items[i].type));
    bool ok = put_entries(&writer, plan, error);
    map_free(&writer.operations);
    map_free(&writer.references);
    map_free(&writer.object_slots);
    return ok;
}

void host_script_free(struct host_script *script)
{
    buffer_free(&script->code);
    buffer_free(&script->blob);
    vec_free(&script->operations);
    vec_free(&script->references);
    vec_free(&script->imported_globals);
}
