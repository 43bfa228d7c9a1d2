// Runs a loop script's steps: poll `check`, let the page settle, call `next`.
#include "collector/loop.h"

#include "base/file.h"
#include "base/json_input.h"
#include "collector/loop/script.h"
#include "collector/loop/settle.h"
#include "collector/loop/trouble.h"
#include "collector/reactor.h"

#define LOGIN_PATIENCE_SECONDS 2.0
#define SCREENSHOT_PATIENCE_SECONDS 10.0

struct loop {
    struct script script;
    struct session *session;
    struct settler settler;
    struct trouble trouble;
    const struct realm *installed;  // the document that has the runner
    const struct realm *first_page; // as the first round began
    bool has_reloaded;
    enum pace pace;
    bool *is_prompt; // by step of the loop
    bool is_watching_network;
    loop_state_listener *listener;
    void *listener_data;
};

struct step {
    const char *phase;
    int index;
};

enum answer { ANSWER_NO, ANSWER_YES, ANSWER_THROWN, ANSWER_FAILED };

static int step_count(const struct loop *loop, const char *phase)
{
    return cJSON_GetArraySize(json_at(loop->script.settings, phase));
}

static const char *step_name(const struct loop *loop, struct step step)
{
    return json_string_at(
        cJSON_GetArrayItem(json_at(loop->script.settings, step.phase), step.index), "");
}

static bool blame_step(const struct loop *loop, struct step step, const char *part,
                       struct error *error)
{
    const char *name = step_name(loop, step);
    return fail_in(error, "%s: %s[%d].%s%s%s%s", loop->script.path, step.phase, step.index, part,
                   *name ? " (step \"" : "", name, *name ? "\")" : "");
}

// ANSWER_NO while the document is still being parsed.
static enum answer install(struct loop *loop, const struct realm *page, struct error *error)
{
    if (page == loop->installed)
        return ANSWER_YES;
    cJSON *state = session_evaluate(loop->session, page, "document.readyState", error);
    enum answer answer = state ? ANSWER_NO : ANSWER_FAILED;
    if (state && !string_equal(json_string_at(state, ""), "loading")) {
        cJSON *settings = script_install(&loop->script, loop->session, page, error);
        answer = settings ? ANSWER_YES : ANSWER_FAILED;
        loop->installed = settings ? page : NULL;
        cJSON_Delete(settings);
    }
    cJSON_Delete(state);
    return answer;
}

static enum answer call_in(struct loop *loop, const struct realm *page, struct step step,
                           const char *part, struct error *error)
{
    char *call = string_format(RUNNER ".start('%s', %d, '%s')", step.phase, step.index, part);
    bool threw;
    cJSON *value = script_run(&loop->script, loop->session, page, call, &threw, error);
    enum answer answer = cJSON_IsTrue(value) ? ANSWER_YES : ANSWER_NO;
    if (!value)
        answer = threw ? ANSWER_THROWN : ANSWER_FAILED;
    cJSON_Delete(value);
    free(call);
    return answer;
}

// A document that goes away under the call, as after a click on a link, answers ANSWER_NO.
static enum answer call(struct loop *loop, struct step step, const char *part, struct error *error)
{
    const struct realm *page = session_page(loop->session);
    enum answer answer = page ? install(loop, page, error) : ANSWER_NO;
    if (answer == ANSWER_YES)
        answer = call_in(loop, page, step, part, error);
    return answer == ANSWER_FAILED && session_has_left(loop->session, page) ? ANSWER_NO : answer;
}

// A check may throw until the page is ready, so ANSWER_THROWN is only its last answer.
static enum answer poll_check(struct loop *loop, struct step step, double seconds,
                              struct error *error)
{
    double deadline = clock_now() + seconds;
    for (unsigned tries = 0;; tries++) {
        enum answer answer = call(loop, step, "check", error);
        if (answer == ANSWER_YES || answer == ANSWER_FAILED || clock_now() >= deadline)
            return answer;
        if (!session_sleep(loop->session, poll_seconds(tries), error))
            return ANSWER_FAILED;
    }
}

static void save_screenshot(struct loop *loop, struct step step, struct error *error)
{
    struct buffer png = {0};
    struct error problem;
    char *path = string_format("wcause-%s-%d-stuck.png", step.phase, step.index);
    double timeout = session_set_timeout(loop->session, SCREENSHOT_PATIENCE_SECONDS);
    if (session_screenshot(loop->session, &png, &problem) &&
        file_write(path, buffer_bytes(&png), OUTPUT_SHARED, &problem))
        error_hint(error, "See what the page showed in %s.", path);
    else
        error_hint(error, "No screenshot was saved: %s", problem.message);
    session_set_timeout(loop->session, timeout);
    buffer_free(&png);
    free(path);
}

// Sleeps as the script says, or else until the page has settled.
static bool pause_after(struct loop *loop, const char *field, struct step step, struct error *error)
{
    if (json_at(loop->script.settings, field))
        return session_sleep(loop->session, json_number_at(loop->script.settings, field) / 1000,
                             error);
    if (loop->pace == PACE_LEARNING)
        return settler_learn(&loop->settler, &loop->is_prompt[step.index], error);
    if (loop->pace == PACE_QUICK && loop->is_prompt[step.index])
        return settler_wait_briefly(&loop->settler, error);
    return settler_wait(&loop->settler, error);
}

static bool reach(struct loop *loop, struct step step, struct error *error)
{
    double seconds = session_timeout(loop->session);
    enum answer answer = poll_check(loop, step, seconds, error);
    if (answer == ANSWER_YES && pause_after(loop, "postCheckSleep", step, error))
        return true;
    if (answer == ANSWER_NO)
        error_set(error, "it did not hold within %g s", seconds);
    if (answer == ANSWER_THROWN)
        error_prefix(error, "it did not hold within %g s, and last threw", seconds);
    if (answer == ANSWER_NO || answer == ANSWER_THROWN) {
        trouble_describe(&loop->trouble, error);
        save_screenshot(loop, step, error);
        error_hint(error, "Mend the check or the step before it, or raise --timeout.");
    }
    return blame_step(loop, step, "check", error);
}

static bool leave(struct loop *loop, struct step step, struct error *error)
{
    enum answer answer = call(loop, step, "next", error);
    if (answer == ANSWER_THROWN || answer == ANSWER_FAILED) {
        trouble_describe(&loop->trouble, error);
        return blame_step(loop, step, "next", error);
    }
    return session_sleep(loop->session,
                         json_number_at(loop->script.settings, "postNextSleep") / 1000, error);
}

static bool run_phase(struct loop *loop, const char *phase, struct error *error)
{
    for (struct step step = {phase, 0}; step.index < step_count(loop, phase); step.index++) {
        if (!reach(loop, step, error) || !leave(loop, step, error))
            return false;
    }
    return true;
}

static bool open_page(struct loop *loop, const char *target, struct error *error)
{
    if (target)
        return session_open(loop->session, target, NULL, error);
    const char *url = json_string_at(loop->script.settings, "url");
    if (!*url) {
        error_set(error, "%s names no page", loop->script.path);
        for (const cJSON *it = json_first_at(loop->script.settings, "warnings"); it; it = it->next)
            error_hint(error, "%s", json_string_at(it, ""));
        error_hint(error, "Add exports.url = 'index.html', or give a target.");
        return false;
    }
    const char *folder = loop->script.folder;
    return session_open(loop->session, url, *folder ? folder : ".", error);
}

static bool set_viewport(struct loop *loop, struct error *error)
{
    const cJSON *viewport = json_at(loop->script.settings, "viewport");
    // A scale factor of 0 leaves the screen's own.
    return !viewport || session_do(loop->session, session_tab(loop->session),
                                   "Emulation.setDeviceMetricsOverride",
                                   json_object("d:width d:height d:deviceScaleFactor b:mobile",
                                               json_number_at(viewport, "width"),
                                               json_number_at(viewport, "height"),
                                               json_number_at(viewport, "deviceScaleFactor"),
                                               json_bool_at(viewport, "isMobile")),
                                   error);
}

// BLeak opens the page again after a login. We do so only if the app has not gone on by itself,
// since a single-page app may hold its login in memory.
static bool log_in(struct loop *loop, const char *target, struct error *error)
{
    if (step_count(loop, "login") == 0)
        return true;
    if (!run_phase(loop, "login", error) ||
        !pause_after(loop, "postLoginSleep", (struct step){"login"}, error))
        return false;
    struct step first = {step_count(loop, "setup") ? "setup" : "loop", 0};
    enum answer answer = poll_check(loop, first, LOGIN_PATIENCE_SECONDS, error);
    if (answer == ANSWER_FAILED)
        return blame_step(loop, first, "check", error);
    return answer == ANSWER_YES || open_page(loop, target, error);
}

struct loop *loop_read(const char *path, struct error *error)
{
    struct loop *loop = memory_new(1, sizeof *loop);
    if (script_read(&loop->script, path, error))
        return loop;
    loop_free(loop);
    return NULL;
}

bool loop_begin(struct loop *loop, struct session *session, const char *target, struct error *error)
{
    loop->session = session;
    if (!script_examine(&loop->script, session, error) || !set_viewport(loop, error))
        return false;
    for (const cJSON *it = json_first_at(loop->script.settings, "warnings"); it; it = it->next)
        session_warn(session, "%s: %s", loop->script.path, json_string_at(it, ""));
    session_suggest_timeout(session, json_number_at(loop->script.settings, "timeout") / 1000);
    loop->is_prompt = memory_new((size_t)step_count(loop, "loop"), sizeof *loop->is_prompt);
    settler_start(&loop->settler, session);
    trouble_start(&loop->trouble, session);

    settler_watch_network(&loop->settler, true);
    bool ok = open_page(loop, target, error) && log_in(loop, target, error) &&
              run_phase(loop, "setup", error) && reach(loop, (struct step){"loop", 0}, error);
    settler_watch_network(&loop->settler, false);
    loop->first_page = session_page(session);
    return ok;
}

bool loop_round(struct loop *loop, enum pace pace, struct error *error)
{
    int count = step_count(loop, "loop");
    loop->pace = pace;
    if (!loop->is_watching_network)
        settler_watch_network(&loop->settler, true);
    for (struct step step = {"loop", 0}; step.index < count; step.index++) {
        if (loop->listener)
            loop->listener(loop->listener_data, (size_t)step.index, step_name(loop, step));
        if (!leave(loop, step, error) ||
            !reach(loop, (struct step){"loop", (step.index + 1) % count}, error))
            return false;
    }
    loop->is_watching_network = pace == PACE_QUICK;
    if (!loop->is_watching_network)
        settler_watch_network(&loop->settler, false);
    loop->has_reloaded |= session_page(loop->session) != loop->first_page;
    return true;
}

void loop_on_state(struct loop *loop, loop_state_listener *listener, void *data)
{
    loop->listener = listener;
    loop->listener_data = data;
}

unsigned loop_iterations(const struct loop *loop, unsigned by_default)
{
    double iterations = json_number_at(loop->script.settings, "iterations");
    return iterations > 0 ? (unsigned)iterations : by_default;
}

bool loop_has_reloaded(const struct loop *loop)
{
    return loop->has_reloaded;
}

void loop_free(struct loop *loop)
{
    if (!loop)
        return;
    settler_stop(&loop->settler);
    trouble_stop(&loop->trouble);
    script_free(&loop->script);
    free(loop->is_prompt);
    free(loop);
}
