// Compares replays with their recordings.
#include "replay/analyses/verify.h"

#include <inttypes.h>

#include "replay/build/describe.h"
#include "replay/build/script.h"
#include "viz/terminal.h"
#include "viz/units.h"
#include "wasm/record/assemble.h"

static void describe_move(const struct describer *describer, int64_t checkpoint, struct buffer *out)
{
    uint8_t code = (uint8_t)checkpoint;
    uint64_t import = (uint64_t)checkpoint >> 8;
    if (code == LOG_IMPORT && import < describer->replay->module->functions.count) {
        buffer_text(out, "called ");
        describe_item(describer, WASM_FUNCTION, (uint32_t)import, out);
    } else {
        buffer_text(out, code == LOG_FOREIGN ? "called a function of the host"
                         : code == LOG_LEAVE ? "returned"
                         : code == LOG_THREW ? "threw"
                                             : "trapped");
    }
}

// `operand` counts the halves of the values that are numbers, from 1.
static void describe_values(const struct describer *describer, const struct entry *entry,
                            const struct outcome *outcome, struct buffer *out)
{
    struct types types = entry_types(describer->replay, entry);
    int64_t left = outcome->operand;
    uint32_t i = 0;
    for (; i < types.count; i++)
        if (!wasm_is_reference(types.items[i]) && (left -= value_halves(types.items[i])) <= 0)
            break;
    uint32_t type = i == types.count || types.items[i] == WASM_V128 ? WASM_I64 : types.items[i];
    buffer_printf(out, "%s %u was ", entry->code == LOG_LEAVE ? "result" : "argument", i + 1);
    describe_value(describer, (struct value){outcome->actual}, type, out);
    buffer_text(out, " in the replay, but ");
    describe_value(describer, (struct value){outcome->expected}, type, out);
    buffer_text(out, " in the recording");
}

static void describe_difference(const struct describer *describer, const struct entry *entry,
                                const struct outcome *outcome, struct buffer *out)
{
    if (outcome->expected == outcome->actual) {
        buffer_printf(out, "the replay %s%s, and the recording did not",
                      outcome->failed ? "failed with " : "ended", outcome->message);
    } else if (entry->code == LOG_DIGEST) {
        buffer_text(out, "memory or globals then differ from the recording");
    } else if (outcome->operand > 0) {
        describe_values(describer, entry, outcome, out);
    } else {
        buffer_text(out, "the replay ");
        describe_move(describer, outcome->actual, out);
        buffer_text(out, " where the recording ");
        describe_move(describer, outcome->expected, out);
    }
}

// The interaction to blame for a difference at an entry, or NO_INDEX if there is none before it.
static uint32_t interaction_at(const struct replay *replay, size_t entry, bool ran_on)
{
    const struct entry *entries = replay->entries.items;
    uint32_t call = replay_call_around(replay, entry + ran_on);
    if (call != NO_INDEX && (ran_on || !is_interaction(&entries[entry])))
        return call;
    for (entry++; entry-- > 0;)
        if (is_interaction(&entries[entry]))
            return (uint32_t)entry;
    return NO_INDEX;
}

static void describe_divergence(const struct instance *instance, const struct plan *plan,
                                const struct outcome *outcome, struct buffer *out)
{
    const struct replay *replay = &instance->replay;
    if ((uint64_t)outcome->entry >= plan->end) {
        buffer_printf(out, "diverges before its first call: %s", outcome->message);
        return;
    }
    struct describer describer = describer_of(replay);
    size_t entry = (size_t)outcome->entry;
    uint32_t blamed = interaction_at(replay, entry, outcome->expected == outcome->actual);
    if (blamed == NO_INDEX) {
        buffer_text(out, "diverges at instantiation");
    } else {
        buffer_printf(out, "diverges at replay:%" PRIu64 " (", replay_number(replay, blamed));
        describe_interaction(&describer, blamed, out);
        buffer_text(out, ")");
    }
    buffer_text(out, ": ");
    describe_difference(&describer, &replay->entries.items[entry], outcome, out);
    describer_free(&describer);
}

bool fail_diverged(const struct instance *instance, const struct plan *plan,
                   const struct outcome *outcome, struct error *error)
{
    struct buffer text = {0};
    describe_divergence(instance, plan, outcome, &text);
    error_set(error, "the replay %s", buffer_string(&text));
    buffer_free(&text);
    return false;
}

static enum verification check_plan(struct runner *runner, struct instance *instance,
                                    const struct plan *plan, struct buffer *report,
                                    struct error *error)
{
    struct outcome outcome = {0};
    bool is_faithful;
    if (!runner_replay(runner, instance, plan, &outcome, &is_faithful, error))
        return UNVERIFIED;
    if (!is_faithful)
        describe_divergence(instance, plan, &outcome, report);
    outcome_free(&outcome);
    return is_faithful ? VERIFIED : DIVERGED;
}

static void describe_success(const struct replay *replay, const struct plan *plan,
                             const struct trap *trap, struct buffer *out)
{
    bool has_digest = plan->end > 0 && replay->entries.items[plan->end - 1].code == LOG_DIGEST;
    buffer_printf(
        out, "verified: %s%s",
        in_count(plan->end ? replay_number(replay, plan->end - 1) : 0, "interaction").text,
        has_digest ? ", final memory and globals" : "");
    if (trap)
        buffer_printf(out, ", and the trap at replay:%" PRIu64, replay_number(replay, trap->call));
    if (plan->is_cut_short)
        buffer_text(out, "; what followed that trap cannot be replayed");
    else if (replay->is_unfinished && plan->end == replay->entries.count)
        buffer_text(out,
                    "; the next call was never seen to end, and is left out with all after it");
    else if (!has_digest && plan->end == replay->entries.count)
        buffer_text(out, "; the trace holds no hash of its final memory");
}

// A replay that ends in a trap leaves out the rest of the recording, so that is run as well.
static enum verification check_instance(struct runner *runner, struct instance *instance,
                                        const char *until, struct buffer *report,
                                        struct error *error)
{
    const struct replay *replay = &instance->replay;
    struct plan written;
    if (!instance_plan(instance, until, false, &written, error))
        return UNVERIFIED;
    struct plan whole = until ? written : plan_up_to(replay, replay->entries.count, false);
    enum verification status = check_plan(runner, instance, &written, report, error);
    if (status == VERIFIED && whole.fatal != written.fatal)
        status = check_plan(runner, instance, &whole, report, error);
    if (status == VERIFIED)
        describe_success(replay, &whole, whole.fatal ? whole.fatal : written.fatal, report);
    return status;
}

// Emscripten makes such an instance for each function of JavaScript that it puts in a table.
static bool is_adapter(const struct instance *instance)
{
    const struct wasm_module *module = &instance->module;
    return module->functions.count == module->imported[WASM_FUNCTION] &&
           module->memories.count == 0 && instance->replay.interactions == 0;
}

// With `adapters`, it only counts one of those.
static enum verification verify_instance(const struct replay_query *query, struct runner *runner,
                                         size_t index, const char *until, size_t *adapters,
                                         struct error *error)
{
    struct instance instance;
    struct buffer report = {0};
    bool is_open = instance_open(&instance, query, index, error);
    if (is_open && adapters && is_adapter(&instance)) {
        ++*adapters;
        instance_close(&instance);
        return VERIFIED;
    }
    enum verification status =
        is_open ? check_instance(runner, &instance, until, &report, error) : UNVERIFIED;
    if (status != UNVERIFIED) {
        struct terminal terminal = terminal_of(stdout);
        terminal_print(&terminal, STYLE_PLAIN, "instance %zu (", index);
        terminal_quote(&terminal, STYLE_PLAIN, instance.name);
        terminal_print(&terminal, STYLE_PLAIN, ") ");
        terminal_quote(&terminal, status == VERIFIED ? STYLE_GOOD : STYLE_BAD,
                       buffer_string(&report));
        terminal_print(&terminal, STYLE_PLAIN, "\n");
        fflush(stdout);
    }
    buffer_free(&report);
    instance_close(&instance);
    return status;
}

enum verification verify_instances(const struct replay_query *query, struct runner *runner,
                                   const char *until, void (*tell)(const struct error *problem),
                                   struct error *error)
{
    size_t first;
    if (!choose_instance(query, &first, error))
        return UNVERIFIED;
    size_t count = query->recordings.instances.count;
    if (query->options->instance >= 0 || until || count == 1)
        return verify_instance(query, runner, first, until, NULL, error);

    size_t adapters = 0;
    size_t counts[UNVERIFIED + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        enum verification status = verify_instance(query, runner, i, NULL, &adapters, error);
        counts[status]++;
        if (status != UNVERIFIED)
            continue;
        bool needed_browser = runner->modules.count > 0;
        if (needed_browser && !(runner->session && session_is_usable(runner->session)))
            return UNVERIFIED;
        tell(error);
    }
    if (adapters > 0)
        printf("%s had no code or memory to verify.\n", in_count(adapters, "other instance").text);
    if (counts[DIVERGED] > 0 || counts[UNVERIFIED] == 0)
        return counts[DIVERGED] > 0 ? DIVERGED : VERIFIED;
    error_set(error, "%zu of %zu instances could not be verified", counts[UNVERIFIED], count);
    return UNVERIFIED;
}
