// Words for interactions and values.
#include "replay/build/describe.h"

#include <inttypes.h>
#include <math.h>

#include "wasm/record/assemble.h"

enum { SHOWN_BYTES = 24, SHOWN_SLOTS = 4 };

struct describer describer_of(const struct replay *replay)
{
    const struct wasm_module *module = replay->module;
    struct describer describer = {replay};
    struct arena *arena = &describer.arena;
    for (enum wasm_kind kind = 0; kind < WASM_KIND_COUNT; kind++)
        describer.names[kind] = arena_new(arena, wasm_count(module, kind), sizeof(char *));
    for (size_t i = 0; i < module->functions.count; i++)
        if (module->functions.items[i].name.size > 0)
            describer.names[WASM_FUNCTION][i] = arena_text(arena, module->functions.items[i].name);
    for (size_t i = module->exports.count; i-- > 0;) {
        const struct wasm_export *export = &module->exports.items[i];
        describer.names[export->kind][export->index] = arena_text(arena, export->name);
    }
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        describer.names[import->kind][import->index] = arena_format(
            arena, "%s.%s", arena_text(arena, import->module), arena_text(arena, import->name));
    }
    return describer;
}

void describer_free(struct describer *describer)
{
    arena_free(&describer->arena);
}

const char *interaction_kind(const struct entry *entry)
{
    static const char *const KINDS[] = {
        [LOG_ENTER] = "call",        [LOG_IMPORT] = "import",    [LOG_FOREIGN] = "import",
        [LOG_WRITE] = "write",       [LOG_GROW_MEMORY] = "grow", [LOG_GROW_TABLE] = "grow",
        [LOG_SET_GLOBAL] = "global", [LOG_SET_TABLE] = "table"};
    return KINDS[entry->code];
}

void describe_item(const struct describer *describer, enum wasm_kind kind, uint32_t index,
                   struct buffer *out)
{
    if (describer->names[kind][index])
        buffer_text(out, describer->names[kind][index]);
    else
        buffer_printf(out, "%s %u", wasm_kind_name(kind), index);
}

static void describe_float(uint64_t bits, bool is_double, struct buffer *out)
{
    double wide;
    float narrow;
    uint32_t low = (uint32_t)bits;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &low, sizeof narrow);
    if (is_double ? isnan(wide) : isnan(narrow))
        buffer_printf(out, "NaN:0x%" PRIx64, is_double ? bits : low);
    else
        buffer_printf(out, "%.*g", is_double ? 17 : 9, is_double ? wide : narrow);
}

void describe_value(const struct describer *describer, struct value value, uint32_t type,
                    struct buffer *out)
{
    if (type == WASM_I32 || type == WASM_I64)
        buffer_printf(out, "%" PRId64, value.low);
    else if (type == WASM_V128)
        buffer_printf(out, "0x%016" PRIx64 "%016" PRIx64, (uint64_t)value.high,
                      (uint64_t)value.low);
    else if (!wasm_is_reference(type))
        describe_float((uint64_t)value.low, type == WASM_F64, out);
    else if (value.low > 0 && replay_looks_inside(describer->replay, type))
        buffer_printf(out, "%d", (int32_t)((uint32_t)(value.low - 1) << 1) / 2);
    else if (value.low > 0)
        describe_item(describer, WASM_FUNCTION, (uint32_t)value.low - 1, out);
    else if (value.low == REFERENCE_NULL)
        buffer_text(out, "null");
    else
        buffer_text(out,
                    holds_functions(describer->replay->module, type) ? "a function" : "an object");
}

static void describe_values(const struct describer *describer, const struct entry *entry,
                            struct buffer *out)
{
    struct cursor operands = entry_operands(describer->replay, entry);
    struct types types = entry_types(describer->replay, entry);
    for (uint32_t i = 0; i < types.count; i++) {
        buffer_text(out, i ? ", " : "");
        describe_value(describer, read_value(&operands, types.items[i]), types.items[i], out);
    }
}

static void describe_call(const struct describer *describer, size_t index, struct buffer *out)
{
    const struct replay *replay = describer->replay;
    const struct entry *call = &replay->entries.items[index];
    const struct entry *end = &replay->entries.items[replay_end_of(replay, index) - 1];
    buffer_text(out, call->code == LOG_ENTER ? "the host called " : "Wasm called ");
    if (call->code == LOG_FOREIGN)
        buffer_text(out, "a function of the host");
    else
        describe_item(describer, WASM_FUNCTION, call->index, out);
    buffer_text(out, "(");
    describe_values(describer, call, out);
    buffer_text(out, ")");
    if (end->code == LOG_TRAP) {
        struct bytes message = replay->traps.items[map_get(&replay->trap_by_call, index)].message;
        buffer_printf(out, ", which trapped: %.*s", (int)message.size, (const char *)message.data);
    } else if (end->code != LOG_LEAVE && end->code != LOG_RETURN) {
        buffer_text(out, end->code == LOG_UNWIND ? ", which trapped" : ", which threw");
    } else if (entry_types(replay, end).count > 0) {
        buffer_text(out, ", which gave ");
        describe_values(describer, end, out);
    }
}

static void describe_bytes(struct bytes bytes, struct buffer *out)
{
    size_t shown = MIN_OF(bytes.size, SHOWN_BYTES);
    bool is_text = shown >= 4;
    for (size_t i = 0; i < shown; i++)
        is_text &= bytes.data[i] >= ' ' && bytes.data[i] <= '~';
    if (is_text)
        buffer_printf(out, " \"%.*s\"", (int)shown, (const char *)bytes.data);
    for (size_t i = 0; i < shown && !is_text; i++)
        buffer_printf(out, " %02x", bytes.data[i]);
}

static void describe_write(struct cursor operands, struct buffer *out)
{
    struct span span = {0};
    struct span first = {0};
    uint64_t total = 0;
    while (next_span(&operands, &span)) {
        first = total ? first : span;
        total += span.bytes.size;
    }
    buffer_printf(out, "the host wrote %" PRIu64 " byte%s ", total, total == 1 ? "" : "s");
    if (total == first.bytes.size)
        buffer_printf(out, "at 0x%" PRIx64 ":", first.address);
    else
        buffer_printf(out, "from 0x%" PRIx64 " to 0x%" PRIx64 ":", first.address,
                      span.address + span.bytes.size - 1);
    describe_bytes(first.bytes, out);
    buffer_text(out, total > MIN_OF(first.bytes.size, SHOWN_BYTES) ? " ..." : "");
}

static void describe_slots(const struct describer *describer, const struct entry *entry,
                           struct buffer *out)
{
    uint32_t type = describer->replay->module->tables.items[entry->index].type;
    struct cursor operands = entry_operands(describer->replay, entry);
    uint64_t slot = read_number(&operands);
    uint64_t count = read_number(&operands);
    if (count == 1)
        buffer_printf(out, "the host set slot %" PRIu64 " of ", slot);
    else
        buffer_printf(out, "the host set %" PRIu64 " slots from %" PRIu64 " of ", count, slot);
    describe_item(describer, WASM_TABLE, entry->index, out);
    for (uint64_t i = 0; i < MIN_OF(count, SHOWN_SLOTS); i++) {
        buffer_text(out, i ? ", " : " to ");
        describe_value(describer, read_value(&operands, type), type, out);
    }
    buffer_text(out, count > SHOWN_SLOTS ? " ..." : "");
}

void describe_interaction(const struct describer *describer, size_t index, struct buffer *out)
{
    const struct entry *entry = &describer->replay->entries.items[index];
    struct cursor operands = entry_operands(describer->replay, entry);
    if (entry_nesting(entry)) {
        describe_call(describer, index, out);
    } else if (entry->code == LOG_WRITE) {
        describe_write(operands, out);
    } else if (entry->code == LOG_SET_TABLE) {
        describe_slots(describer, entry, out);
    } else if (entry->code == LOG_SET_GLOBAL) {
        buffer_text(out, "the host set ");
        describe_item(describer, WASM_GLOBAL, entry->index, out);
        buffer_text(out, " to ");
        describe_values(describer, entry, out);
    } else {
        bool is_memory = entry->code == LOG_GROW_MEMORY;
        buffer_text(out, "the host grew ");
        describe_item(describer, is_memory ? WASM_MEMORY : WASM_TABLE, entry->index, out);
        buffer_printf(out, " to %" PRIu64 " %s", read_number(&operands),
                      is_memory ? "pages" : "slots");
    }
}
