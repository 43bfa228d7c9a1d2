// Chooses the end of a replay.
#include "replay/build/plan.h"

// A snapshot holds no GC objects, which the call may have changed.
static bool has_gc_objects(const struct wasm_module *module)
{
    for (size_t i = 0; i < module->types.count; i++)
        if (module->types.items[i].form != WASM_FORM_FUNCTION)
            return true;
    return false;
}

const struct trap *trap_origin(const struct replay *replay, const struct trap *trap)
{
    while (trap > replay->traps.items && trap[-1].call > trap->call &&
           replay->entries.items[trap->end - 1].code == LOG_UNWIND &&
           bytes_equal(trap[-1].message, trap->message))
        trap--;
    return trap;
}

static struct plan settle_traps(const struct replay *replay, struct plan plan)
{
    bool can_restore = !has_gc_objects(replay->module);
    for (size_t i = 0; i < replay->traps.count; i++) {
        const struct trap *trap = &replay->traps.items[i];
        if (trap->end >= plan.end || trap == plan.fatal)
            break;
        if (!can_restore || !trap->has_snapshot)
            return (struct plan){.end = trap->end + 1,
                                 .fatal = trap,
                                 .is_cut_short = true,
                                 .stepped_traps = plan.stepped_traps};
        plan.stepped_traps++;
    }
    return plan;
}

struct plan plan_for_trap(const struct replay *replay, const struct trap *trap)
{
    return settle_traps(replay, (struct plan){.end = trap->end + 1, .fatal = trap});
}

struct plan plan_up_to(const struct replay *replay, size_t end, bool may_stop)
{
    const struct entry *entries = replay->entries.items;
    int depth = 0;
    for (size_t i = 0; i < end; i++)
        depth += entry_nesting(&entries[i]);
    while (may_stop ? depth % 2 == 1 : depth > 0) {
        if (entries[end].code == LOG_TRAP && (may_stop || depth == 1))
            return plan_for_trap(replay, trap_origin(replay, last_trap(replay, end + 1)));
        depth += entry_nesting(&entries[end++]);
    }
    return settle_traps(replay, (struct plan){.end = end, .stops_in_call = depth > 0});
}

const struct trap *last_trap(const struct replay *replay, size_t end)
{
    while (end > 0 && entry_nesting(&replay->entries.items[end - 1]) == 0)
        end--;
    if (end == 0 || replay->entries.items[end - 1].code != LOG_TRAP)
        return NULL;
    uint32_t call = replay_call_around(replay, end - 1);
    return &replay->traps.items[map_get(&replay->trap_by_call, call)];
}

const struct trap *plan_steps_over(const struct replay *replay, const struct plan *plan,
                                   size_t entry)
{
    if (replay->traps.count == 0 || replay->entries.items[entry].code != LOG_ENTER)
        return NULL;
    uint32_t index = map_get(&replay->trap_by_call, entry);
    const struct trap *trap = index == NO_INDEX ? NULL : &replay->traps.items[index];
    return trap && trap->end < plan->end && trap != plan->fatal ? trap : NULL;
}
