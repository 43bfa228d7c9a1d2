// Walks the replay IR.
#include "replay/build/ir.h"

bool is_interaction(const struct entry *entry)
{
    return entry_nesting(entry) > 0 || (entry->code >= LOG_WRITE && entry->code <= LOG_GROW_TABLE);
}

uint64_t replay_number(const struct replay *replay, size_t entry)
{
    uint64_t number = 0;
    for (size_t i = 0; i <= entry && i < replay->entries.count; i++)
        number += is_interaction(&replay->entries.items[i]);
    return number;
}

int entry_nesting(const struct entry *entry)
{
    switch (entry->code) {
    case LOG_ENTER:
    case LOG_IMPORT:
    case LOG_FOREIGN:
        return 1;
    case LOG_LEAVE:
    case LOG_THREW:
    case LOG_TRAP:
    case LOG_RETURN:
    case LOG_THROW:
    case LOG_UNWIND:
        return -1;
    default:
        return 0;
    }
}

uint32_t replay_call_around(const struct replay *replay, size_t entry)
{
    for (int depth = 0; entry-- > 0;) {
        depth += entry_nesting(&replay->entries.items[entry]);
        if (depth > 0)
            return (uint32_t)entry;
    }
    return NO_INDEX;
}

size_t replay_end_of(const struct replay *replay, size_t entry)
{
    int depth = 0;
    do
        depth += entry_nesting(&replay->entries.items[entry++]);
    while (depth > 0);
    return entry;
}

struct types entry_types(const struct replay *replay, const struct entry *entry)
{
    const struct wasm_module *module = replay->module;
    switch (entry->code) {
    case LOG_ENTER:
    case LOG_IMPORT:
        return params_of(wasm_function_type(module, entry->index));
    case LOG_FOREIGN:
        return params_of(&module->types.items[entry->index]);
    case LOG_LEAVE:
    case LOG_RETURN:
        return results_of(&module->types.items[entry->index]);
    case LOG_THROW:
        if (entry->index == NO_INDEX)
            return (struct types){0};
        return params_of(&module->types.items[module->tags.items[entry->index]]);
    case LOG_SET_GLOBAL:
        return (struct types){&module->globals.items[entry->index].type, 1};
    default:
        return (struct types){0};
    }
}

void replay_free(struct replay *replay)
{
    vec_free(&replay->entries);
    vec_free(&replay->snapshots);
    vec_free(&replay->traps);
    vec_free(&replay->memories);
    vec_free(&replay->tables);
    vec_free(&replay->imported_globals);
    map_free(&replay->trap_by_call);
    map_free(&replay->foreign_types);
    *replay = (struct replay){0};
}
