// Finds who last wrote a byte. The log has the host's writes, and a watched replay finds the app's.
#include <inttypes.h>

#include "replay/analyses/answers.h"
#include "replay/analyses/verify.h"
#include "replay/build/describe.h"
#include "replay/build/watch.h"

// Each costs up to two runs of the replay.
enum { MOST_TRAPPED_CALLS = 16 };

struct search {
    struct replay_query *query;
    struct instance instance;
    struct runner runner;
    uint64_t address;
    uint8_t byte;

    // The latest write so far: the host's entry, or the one after which the app ran and wrote.
    uint32_t entry;
    bool by_wasm;
    struct stack stack;
    const char *doubt;
};

static bool covers(const struct replay *replay, const struct entry *entry, uint64_t address)
{
    if (entry->code != LOG_WRITE || entry->index != 0)
        return false;
    struct cursor operands = entry_operands(replay, entry);
    for (struct span span = {0}; next_span(&operands, &span);)
        if (address - span.address < span.bytes.size)
            return true;
    return false;
}

static uint32_t last_host_write(const struct replay *replay, size_t end, uint64_t address)
{
    while (end-- > 0)
        if (covers(replay, &replay->entries.items[end], address))
            return (uint32_t)end;
    return NO_INDEX;
}

static bool is_later(const struct search *search, uint32_t entry)
{
    return search->entry == NO_INDEX || entry > search->entry;
}

// The entry by which the host next gave the app control, from a checkpoint on.
static uint32_t next_handover(const struct replay *replay, const struct plan *plan, size_t entry)
{
    for (; entry + 1 < plan->end; entry++) {
        const struct trap *trap = plan_steps_over(replay, plan, entry);
        uint8_t code = replay->entries.items[entry].code;
        if (trap)
            entry = trap->end;
        else if (code == LOG_ENTER || code == LOG_RETURN || code == LOG_THROW)
            break;
    }
    return (uint32_t)entry;
}

static struct stack read_stack(struct search *search, const struct watch *watch,
                               const cJSON *frames)
{
    const struct instance *instance = &search->instance;
    const struct trace_module *module = trace_module(
        &search->query->graph->trace, instance->recording->context, instance->recording->module);
    struct arena *arena = &search->query->arena;
    struct stack stack = {
        arena_new(arena, (size_t)cJSON_GetArraySize(frames), sizeof *stack.frames)};
    const cJSON *item;
    cJSON_ArrayForEach (item, frames) {
        struct frame frame = {"",
                              "",
                              .module = module->name,
                              .module_hash = module->hash,
                              .index = (uint32_t)json_number_at(item, "index"),
                              .offset = (uint32_t)json_number_at(item, "offset")};
        if (!watch_map_frame(watch, &frame))
            continue;
        frame.function = arena_text(arena, instance->module.functions.items[frame.index].name);
        stack.frames[stack.count++] = frame;
    }
    return stack;
}

static bool read_byte(struct search *search, struct error *error)
{
    uint64_t size;
    if (!runner_memory_size(&search->runner, 0, &size, error))
        return false;
    if (search->address >= size)
        return fail(error, "0x%" PRIx64 " lies past the memory, which then had 0x%" PRIx64 " bytes",
                    search->address, size);
    struct buffer byte = {0};
    bool ok = runner_read(&search->runner, 0, search->address, 1, &byte, error);
    search->byte = ok ? byte.data[0] : 0;
    buffer_free(&byte);
    return ok;
}

// One run counts the writes, and a second stops at the last of them, for its stack.
static bool watch_plan(struct search *search, const struct plan *plan, bool reads_byte,
                       struct error *error)
{
    struct instance *instance = &search->instance;
    struct runner *runner = &search->runner;
    struct watch watch = {&instance->module, search->address};
    struct buffer module = {0};
    struct outcome outcome = {0};
    uint32_t last_checkpoint;
    bool ok = write_checked(instance, plan, &module, &last_checkpoint, error) &&
              watch_instrument(&watch, buffer_bytes(&module), error) &&
              runner_load(runner, &watch.watched.bytes, error) &&
              runner_run(runner, 0, &outcome, error) &&
              (outcome_is_faithful(&outcome, plan, last_checkpoint) ||
               fail_diverged(instance, plan, &outcome, error)) &&
              (!reads_byte || read_byte(search, error));
    if (ok && outcome.writes > 0 && (ok = runner_run(runner, outcome.writes, &outcome, error))) {
        uint32_t entry = next_handover(&instance->replay, plan, (size_t)outcome.entry);
        if (is_later(search, entry)) {
            search->entry = entry;
            search->by_wasm = true;
            search->stack = read_stack(search, &watch, json_at(outcome.json, "frames"));
        }
    }
    outcome_free(&outcome);
    watch_free(&watch);
    buffer_free(&module);
    return ok;
}

// A replay steps over the calls that trapped, so each that could hold a later write gets its own.
static bool watch_trapped_calls(struct search *search, const struct plan *plan, struct error *error)
{
    const struct replay *replay = &search->instance.replay;
    for (size_t i = plan->stepped_traps; i-- > 0 && is_later(search, replay->traps.items[i].end);) {
        if (plan->stepped_traps - i > MOST_TRAPPED_CALLS) {
            search->doubt =
                "a later call that trapped may have written it: there are too many to run each";
            break;
        }
        struct plan to_trap = plan_for_trap(replay, &replay->traps.items[i]);
        if (!watch_plan(search, &to_trap, false, error))
            return false;
    }
    return true;
}

static struct answer make_answer(struct search *search)
{
    const struct replay *replay = &search->instance.replay;
    struct answer answer = {.event = NO_INDEX, .kind = "none"};
    struct buffer text = {0};
    buffer_printf(&text, "0x%" PRIx64 " holds 0x%02x", search->address, search->byte);
    if (search->entry == NO_INDEX) {
        buffer_text(&text, ", as it did at instantiation: nothing has changed it");
    } else {
        size_t entry =
            search->by_wasm ? replay_call_around(replay, search->entry + 1) : search->entry;
        struct describer describer = describer_of(replay);
        buffer_text(&text, search->by_wasm ? ", which Wasm wrote when " : ", since ");
        describe_interaction(&describer, entry, &text);
        describer_free(&describer);
        answer = instance_answer(&search->instance, entry, replay_number(replay, entry), NULL);
        answer.kind = search->by_wasm ? "wasm" : "host";
        answer.stack = search->stack;
    }
    answer.text = arena_text(&search->query->arena, buffer_bytes(&text));
    answer.doubt = search->doubt ? search->doubt : answer.doubt;
    buffer_free(&text);
    return answer;
}

static bool search_writes(struct search *search, struct error *error)
{
    struct instance *instance = &search->instance;
    struct plan plan;
    if (!instance_open_chosen(instance, search->query, error) ||
        !instance_plan(instance, search->query->options->at, true, &plan, error))
        return false;
    if (instance->module.memories.count == 0)
        return fail(error, "%s has no memory", instance->name);
    if (!search->query->options->at)
        plan = plan_up_to(&instance->replay, instance->replay.entries.count, true);
    if (plan.is_cut_short)
        search->doubt = "the replay ends early, at a trap that it cannot step over";
    search->entry = last_host_write(&instance->replay, plan.end, search->address);
    return watch_plan(search, &plan, true, error) && watch_trapped_calls(search, &plan, error);
}

bool query_last_write(struct replay_query *query, const struct session_settings *browser,
                      struct answer *answer, struct error *error)
{
    struct search search = {query, .runner = {browser}};
    const char *rest = parse_number(query->options->address, &search.address);
    if (!rest || *rest)
        return fail(error, "--address takes a number, such as 1024 or 0x400; not \"%s\"",
                    query->options->address);
    bool ok = search_writes(&search, error);
    if (ok)
        *answer = make_answer(&search);
    runner_free(&search.runner);
    instance_close(&search.instance);
    return ok;
}
