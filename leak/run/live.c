// The course of a live run: rounds, verdict, diagnosis, and one report from all heaps.
#include "leak/run/live.h"
#include "collector/sources.h"

#include <errno.h>
#include <sys/stat.h>

#include "leak/causes.h"
#include "leak/ranking.h"
#include "leak/run/diagnosis.h"
#include "leak/run/rounds.h"

struct live {
    const struct leak_settings *settings;
    struct loop *loop;
    struct linear *linear;
    struct session *session;
    struct heaps heaps;
    struct attribution attribution;
    struct graph graph;
    struct leak_report report;
    bool has_broken_down;
    struct error breakdown;
};

static void warn(struct live *live, const char *warning)
{
    vec_push(&live->report.warnings, arena_string(&live->report.arena, warning));
}

static void keep_screenshot(void *data, size_t step, const char *name)
{
    struct live *live = data;
    struct leak_report *report = &live->report;
    struct buffer png = {0};
    struct error error;
    if (step == report->states.count) {
        if (!session_screenshot(live->session, &png, &error))
            png.size = 0;
        struct bytes kept = {arena_copy(&report->arena, png.data, png.size, 1), png.size};
        vec_push(&report->states, (struct leak_state){arena_string(&report->arena, name), kept});
    }
    buffer_free(&png);
}

static bool start(struct live *live, const char *script, struct error *error)
{
    const struct leak_settings *settings = live->settings;
    live->loop = loop_read(script, error);
    live->linear = live->loop ? linear_new(&settings->allocator, error) : NULL;
    if (!live->linear)
        return false;
    if (settings->keep_folder && mkdir(settings->keep_folder, 0777) != 0 && errno != EEXIST)
        return fail(error, "cannot make the folder %s: %s", settings->keep_folder, strerror(errno));

    struct session_settings session =
        browser_options_settings(&settings->browser, !settings->headed);
    // The allocation tracker goes by address, and gives an object that moves another's stack.
    session.browser.without_compaction = true;
    cJSON *config = cJSON_CreateObject();
    linear_configure(live->linear, config);
    session.agent_config = config;
    live->session = session_start(&session, error);
    cJSON_Delete(config);
    if (!live->session)
        return false;
    live->heaps = (struct heaps){live->session, settings->keep_folder};
    linear_attach(live->linear, live->session);
    if (!loop_begin(live->loop, live->session, settings->url, error))
        return false;
    live->report.script = script;
    live->report.url = arena_string(&live->report.arena, session_tab(live->session)->url);
    return true;
}

static bool measure(struct live *live, struct error *error)
{
    const struct leak_settings *settings = live->settings;
    unsigned planned = settings->rounds ? settings->rounds : loop_iterations(live->loop);
    struct rounds rounds = {
        .loop = live->loop,
        .linear = live->linear,
        .heaps = &live->heaps,
        .planned = MAX_OF(planned, LEAST_ROUNDS),
        .most_extra =
            settings->extra_rounds < 0 ? DEFAULT_EXTRA_ROUNDS : (unsigned)settings->extra_rounds,
        .may_plan_fewer = settings->rounds == 0,
        .may_add_fewer = settings->extra_rounds < 0,
    };
    if (!rounds_run(&rounds, error)) {
        if (!rounds.has_broken_down || !session_is_usable(live->session))
            return false;
        live->has_broken_down = true;
        live->breakdown = *error;
    }
    if (!linear_examine(live->linear, error))
        return false;
    live->report.rounds = rounds.planned;
    live->report.extra_rounds = rounds.done - rounds.planned;
    if (loop_has_reloaded(live->loop))
        warn(live,
             "the loop reloads the page, which frees all that the page holds, so it cannot show "
             "growth; make each step stay within the page");
    heaps_report(&live->heaps, &live->report);
    return true;
}

// The leaks are known by now, and are worth a report even without their stacks.
static bool diagnose(struct live *live, struct error *error)
{
    if (live->has_broken_down)
        return true;
    if (linear_find_awaiters(live->linear, live->loop, error) &&
        diagnosis_run(&live->heaps, live->loop, &live->attribution, &live->report.arena, error))
        return true;
    if (!session_is_usable(live->session))
        return false;
    error_prefix(error, "some leaks lack their stacks, since the diagnostic rounds failed");
    warn(live, error->message);
    return true;
}

static bool explain(struct live *live, struct error *error)
{
    struct leak_report *report = &live->report;
    struct trace *trace = &live->graph.trace;
    if (!session_finish(live->session, "the loop ended", error) ||
        !graph_read(&live->graph, session_trace_path(live->session), (struct record_visitor){0},
                    error))
        return false;
    attribution_apply(&live->attribution, trace, report);
    linear_report(live->linear, trace, report);

    struct sources sources = {live->session};
    struct symbols *symbols = symbols_open(trace, sources_fetcher(&sources));
    for (size_t i = 0; i < report->leaks.count; i++) {
        struct leak *leak = &report->leaks.items[i];
        causes_add(leak, &live->graph, symbols, &report->arena);
        attribution_trim(leak);
    }
    symbols_free(symbols);
    sources_free(&sources);
    for (uint32_t i = 0; i < trace->warnings.texts.count; i++)
        warn(live, names_text(&trace->warnings, i));
    ranking_apply(report);
    return true;
}

// A leak may be what broke the app. Without one, the failure is all that there is to tell.
static bool excuse_breakdown(struct live *live, struct error *error)
{
    if (!live->has_broken_down)
        return true;
    *error = live->breakdown;
    if (live->report.leaks.count == 0)
        return false;
    error_prefix(error, "the loop failed before a cache could be ruled out, and leaks in "
                        "JavaScript lack their stacks; a lower --extra-rounds ends the run sooner");
    warn(live, error->message);
    return true;
}

enum status live_run(const struct leak_settings *settings, const char *script,
                     struct leak_output *output, struct error *error)
{
    struct live live = {.settings = settings};
    bool good = start(&live, script, error);
    if (good && leak_output_shows_states(output))
        loop_on_state(live.loop, keep_screenshot, &live);
    good = good && measure(&live, error) && diagnose(&live, error) && explain(&live, error) &&
           excuse_breakdown(&live, error);
    heaps_free(&live.heaps);
    loop_free(live.loop);
    linear_free(live.linear);
    session_free(live.session);

    enum status status = good ? leak_output_write(output, &live.report, error) : STATUS_FAILED;
    attribution_free(&live.attribution);
    leak_report_free(&live.report);
    graph_free(&live.graph);
    return status;
}
