// Finds the place in an instance's log at which an event of the graph is over.
#include "causal/select.h"
#include "replay/session/instance.h"

static bool is_in_context(const struct instance *instance, uint32_t event)
{
    return instance->query->graph->events.items[event].context == instance->recording->context;
}

static size_t end_of_event(const struct instance *instance, uint32_t event)
{
    const struct replay *replay = &instance->replay;
    uint32_t id = instance->query->graph->events.items[event].agent_id;
    for (size_t end = replay->entries.count; end > 0 && is_in_context(instance, event); end--) {
        const struct entry *entry = &replay->entries.items[end - 1];
        if (entry->event == id && entry->code != LOG_DIGEST)
            return end;
    }
    // The event never touched the instance. The graph is in order of time.
    size_t end = 0;
    for (uint32_t last = 0; end < replay->entries.count;
         last = replay->entries.items[end++].event) {
        uint32_t next =
            replay->entries.items[end].event == last ? 0 : instance_event(instance, end);
        if (next != NO_INDEX && next > event)
            break;
    }
    return end;
}

// A mark in the instance's own context is exact: calls later in its event are left out.
static size_t end_at_mark(const struct instance *instance, const struct selection *selection)
{
    const struct graph *graph = instance->query->graph;
    const struct recordings *recordings = &instance->query->recordings;
    const struct replay *replay = &instance->replay;
    size_t earlier = 0;
    for (const struct note *note = graph_notes(graph, selection->event).first;
         note < selection->note; note++)
        earlier += note->kind == NOTE_MARK && note->name == selection->note->name;
    for (size_t i = 0; i < recordings->marks.count; i++) {
        const struct log_mark *mark = &recordings->marks.items[i];
        if (mark->context != instance->recording->context ||
            mark->event != graph->events.items[selection->event].agent_id ||
            trace_name(&graph->trace, mark->context, mark->name) != selection->note->name ||
            earlier-- > 0)
            continue;
        size_t size = recording_size_at_mark(instance->recording, i);
        size_t end = 0;
        while (end < replay->entries.count && replay->entries.items[end].offset <= size)
            end++;
        return end;
    }
    return end_of_event(instance, selection->event);
}

static bool mentions(const char *text, struct bytes part)
{
    for (; *text; text++)
        if (strncmp(text, (const char *)part.data, part.size) == 0)
            return true;
    return false;
}

// The trap that an uncaught error reports. A rejection is reported in an event of its own.
static const struct trap *trap_behind(const struct instance *instance, uint32_t event,
                                      const struct note *note)
{
    const struct replay *replay = &instance->replay;
    const char *message = graph_text(instance->query->graph, note->name);
    if (note->kind != NOTE_ERROR || !is_in_context(instance, event))
        return NULL;
    bool is_rejection = strstr(message, "(in promise)");
    for (size_t i = replay->traps.count; i-- > 0;) {
        const struct trap *trap = &replay->traps.items[i];
        uint32_t when = instance_event(instance, trap->end);
        if ((when == event || (is_rejection && when < event)) && mentions(message, trap->message))
            return trap;
    }
    return NULL;
}

static const struct trap *uncaught_trap(const struct instance *instance, uint32_t first, size_t end)
{
    for (uint32_t event = first; event < end && instance->replay.traps.count > 0; event++) {
        struct notes notes = graph_notes(instance->query->graph, event);
        for (const struct note *note = notes.first; note < notes.end; note++) {
            const struct trap *trap = trap_behind(instance, event, note);
            if (trap)
                return trap;
        }
    }
    return NULL;
}

static struct plan plan_ending(const struct replay *replay, const struct trap *trap, size_t end,
                               bool may_stop)
{
    return trap ? plan_for_trap(replay, trap_origin(replay, trap))
                : plan_up_to(replay, end, may_stop);
}

static struct plan plan_whole(const struct instance *instance)
{
    const struct replay *replay = &instance->replay;
    const struct trap *trap = uncaught_trap(instance, 0, instance->query->graph->events.count);
    trap = trap ? trap : last_trap(replay, replay->entries.count);
    return plan_ending(replay, trap, replay->entries.count, false);
}

static struct plan plan_for_event(const struct instance *instance,
                                  const struct selection *selection, bool may_stop)
{
    const struct replay *replay = &instance->replay;
    uint32_t event = selection->event;
    if (selection->note && selection->note->kind == NOTE_MARK && is_in_context(instance, event))
        return plan_up_to(replay, end_at_mark(instance, selection), may_stop);
    size_t end = end_of_event(instance, event);
    const struct trap *trap = uncaught_trap(instance, event, event + 1);
    const struct trap *last = last_trap(replay, end);
    if (!trap && last && instance_event(instance, last->end) == event)
        trap = last;
    return plan_ending(replay, trap, end, may_stop);
}

bool instance_plan(const struct instance *instance, const char *until, bool may_stop,
                   struct plan *plan, struct error *error)
{
    const struct replay *replay = &instance->replay;
    if (!until) {
        *plan = plan_whole(instance);
    } else if (names_interaction(until)) {
        size_t entry;
        if (!instance_find(instance, until, &entry, error))
            return false;
        size_t end = replay_end_of(replay, entry);
        const struct trap *trap = end > entry + 1 ? last_trap(replay, end) : NULL;
        // The instance runs on as soon as an import has returned.
        bool is_import = end > entry + 1 && replay->entries.items[entry].code != LOG_ENTER;
        *plan = plan_ending(replay, trap, end - is_import, may_stop);
    } else {
        struct selection selection;
        if (!select_event(instance->query->graph, until, &selection, error))
            return false;
        *plan = plan_for_event(instance, &selection, may_stop);
    }
    return true;
}
