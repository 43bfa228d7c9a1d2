// Reads the records of every heap, has them judged, and explains what grows.
#include "leak/evidence.h"

#include "leak/advice.h"
#include "leak/causes.h"
#include "leak/fields.h"
#include "leak/js/history.h"
#include "leak/linear/findings.h"
#include "leak/linear/garbage.h"
#include "leak/ranking.h"
#include "leak/renaming.h"
#include "symbols/given/files.h"

struct evidence {
    struct leak_report *report;
    struct graph graph;
    struct js_history js;
    struct linear_history linear;

    // From the last record.
    struct schedule schedule;
    const char *failure;
    bool may_pass;
};

static bool add_run(struct evidence *evidence, struct leak_run_record run, struct error *error)
{
    struct leak_report *report = evidence->report;
    if (run.planned == 0 || run.period == 0 || run.planned > run.rounds || run.rounds > run.last ||
        run.horizon > run.last || MAX_OF(run.last, run.period) > MOST_ROUNDS ||
        run.ending >= ENDING_COUNT)
        return fail(error, "its rounds do not fit its schedule");
    evidence->schedule =
        (struct schedule){(unsigned)run.planned, (unsigned)run.period, (unsigned)run.horizon,
                          (unsigned)run.last, (enum ending)run.ending};
    evidence->failure = arena_text(&report->arena, run.failure);
    evidence->may_pass = run.may_pass;
    report->script = run.script.size ? arena_text(&report->arena, run.script) : NULL;
    report->url = run.script.size || run.url.size ? arena_text(&report->arena, run.url) : NULL;
    report->rounds = (unsigned)run.planned;
    report->extra_rounds = (unsigned)(run.rounds - run.planned);
    return true;
}

static void add_state(struct leak_report *report, struct loop_state_record state)
{
    struct bytes png = {arena_copy(&report->arena, state.png.data, state.png.size, 1),
                        state.png.size};
    vec_push(&report->states, (struct leak_state){arena_text(&report->arena, state.name), png});
}

static bool visit(void *data, uint32_t context, struct record *record, struct error *error)
{
    struct evidence *evidence = data;
    if (context != NO_INDEX) {
        linear_history_add(&evidence->linear, evidence->graph.trace.contexts.items[context].key,
                           record);
        return true;
    }
    if (record->type == RECORD_LEAK_RUN)
        return add_run(evidence, leak_run_record_read(&record->payload), error);
    if (record->type == RECORD_ROUND_MEANING)
        evidence->report->round =
            arena_text(&evidence->report->arena, round_meaning_record_read(&record->payload).text);
    if (record->type == RECORD_LOOP_STATE)
        add_state(evidence->report, loop_state_record_read(&record->payload));
    linear_history_add(&evidence->linear, COLLECTOR_KEY, record);
    js_history_add(&evidence->js, record, &evidence->report->arena);
    return true;
}

static void explain(struct evidence *evidence, struct symbols *symbols)
{
    struct leak_report *report = evidence->report;
    for (size_t i = 0; i < report->leaks.count; i++) {
        causes_add(&report->leaks.items[i], &evidence->graph, symbols, &report->arena);
        attribution_trim(&report->leaks.items[i]);
    }
}

static void warn_of_ending(const struct evidence *evidence)
{
    struct leak_report *report = evidence->report;
    const struct schedule *schedule = &evidence->schedule;
    unsigned rounds = report->rounds + report->extra_rounds;
    const char *warning = NULL;
    if (schedule->ending == ENDING_OUT_OF_TIME)
        warning = arena_format(
            &report->arena, "time ran out after %u rounds; --extra-rounds lifts the limit", rounds);
    else if (schedule->ending == ENDING_OUT_OF_ROOM)
        warning = arena_format(
            &report->arena,
            "the run ended after %u rounds, since more would have used up the page's memory",
            rounds);
    else if (schedule->ending == ENDING_BROKEN && report->leaks.count)
        warning = arena_format(
            &report->arena,
            "the loop failed before a cache could be ruled out, and leaks in JavaScript lack their "
            "stacks; a lower --extra-rounds ends the run sooner: %s",
            evidence->failure);
    else if (schedule->ending == ENDING_BROKEN)
        warning = arena_format(&report->arena,
                               "the loop failed in the extra rounds, so a leak on only some rounds "
                               "would be missed: %s",
                               evidence->failure);
    if (warning)
        vec_push(&report->warnings, warning);
}

static bool is_garbage_of(const void *history, const struct frame *frame)
{
    return frame->module && linear_history_is_uncollected(history, frame->module);
}

static bool judge_all(struct evidence *evidence, struct fetcher fetcher, struct error *error)
{
    struct leak_report *report = evidence->report;
    const struct trace *trace = &evidence->graph.trace;
    if (!evidence->failure)
        return fail(error, "the trace holds no finished leak run\nMake one with: wcause leak "
                           "LOOP.js --trace run.bin");
    garbage_rule_out(&evidence->linear, &evidence->schedule);
    js_add_leaks(&evidence->js, trace, &evidence->schedule,
                 (struct garbage_test){is_garbage_of, &evidence->linear}, report);
    linear_add_leaks(&evidence->linear, trace, &evidence->schedule, report);
    linear_add_heaps(&evidence->linear, report);
    struct symbols *symbols = symbols_open(&evidence->graph.trace, fetcher);
    explain(evidence, symbols);
    ranking_apply(report);
    advice_add(report, trace);
    renaming_apply(report, &evidence->js.notes, symbols);
    symbols_free(symbols);
    given_warn_of_unused(fetcher.given, &evidence->graph.trace);
    warn_of_ending(evidence);
    for (uint32_t i = 0; i < trace->warnings.texts.count; i++)
        vec_push(&report->warnings, arena_string(&report->arena, names_text(&trace->warnings, i)));

    // A leak may be what broke the app. Without one, the failure is all that there is to tell.
    bool has_failed = evidence->schedule.ending == ENDING_BROKEN || *evidence->failure;
    bool is_excused = !has_failed || evidence->may_pass || report->leaks.count > 0;
    return is_excused || fail(error, "%s", evidence->failure);
}

static void evidence_free(struct evidence *evidence)
{
    js_history_free(&evidence->js);
    linear_history_free(&evidence->linear);
    graph_free(&evidence->graph);
}

bool evidence_judge_trace(const char *path, struct fetcher fetcher, struct leak_report *report,
                          struct error *error)
{
    struct evidence evidence = {report};
    bool good =
        graph_read(&evidence.graph, path, (struct record_visitor){visit, &evidence}, error) &&
        judge_all(&evidence, fetcher, error);
    evidence_free(&evidence);
    return good;
}

bool evidence_judge_records(struct bytes records, struct leak_report *report, struct error *error)
{
    struct evidence evidence = {report};
    struct cursor cursor = cursor_of(records);
    names_intern(&evidence.graph.trace.names, bytes_of(""));
    bool good = trace_add_records(&evidence.graph.trace, COLLECTOR_KEY, &cursor,
                                  (struct record_visitor){visit, &evidence}, error) &&
                judge_all(&evidence, (struct fetcher){0}, error);
    evidence_free(&evidence);
    return good;
}
