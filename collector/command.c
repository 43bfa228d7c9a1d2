// Waits: for a condition, for a command's reply, for the value of an expression.
#include "collector/inject.h"
#include "collector/state.h"

struct pending {
    cJSON *reply;
    const struct target *target;
};

static bool has_live_tab(const struct session *session)
{
    if (!session->settings.every_tab || session->settings.no_tab)
        return !session->tab || session->tab->alive;
    // A browser that another program drives may be between two tests.
    if (session->settings.browser.attach || !session->tab)
        return true;
    for (size_t i = 0; i < session->targets.count; i++) {
        const struct target *target = session->targets.items[i];
        if (target->alive && string_equal(target->type, "page"))
            return true;
    }
    return false;
}

// WAIT_DONE if nothing stands in the way of waiting.
static enum wait_result check_health(struct session *session, struct error *error)
{
    if (!session->is_trace_closed && !intake_tick(&session->intake, clock_now(), error)) {
        session->is_trace_closed = true;
        return WAIT_FAILED;
    }
    if (session->binding.has_lost_piece && !session->is_winding_down) {
        error_set(error, "the browser dropped part of a very large record\nLet wcause start the "
                         "browser, in place of --attach.");
        return WAIT_FAILED;
    }
    if (reactor_is_interrupted(&session->reactor)) {
        error_set(error, "interrupted");
        return WAIT_INTERRUPTED;
    }
    if (session->tab_crashed && !session->is_winding_down) {
        error_set(error, "the tab crashed\nIt may have run out of memory.");
        return WAIT_FAILED;
    }
    if (!has_live_tab(session) && !session->is_winding_down) {
        error_set(error, "the window was closed");
        return WAIT_CLOSED;
    }
    if (!session->devtools.channel.closed)
        return WAIT_DONE;
    bool is_ours = !session->settings.browser.attach;
    error_set(error, is_ours ? "the browser ended unexpectedly" : "the browser was closed");
    return is_ours ? WAIT_FAILED : WAIT_CLOSED;
}

enum wait_result session_wait(struct session *session, bool (*is_done)(void *data), void *data,
                              double seconds, struct error *error)
{
    double deadline = clock_now() + seconds;
    while (!is_done || !is_done(data)) {
        enum wait_result health = check_health(session, error);
        if (health != WAIT_DONE)
            return health;
        if (clock_now() >= deadline)
            return WAIT_TIMED_OUT;
        reactor_turn(&session->reactor, deadline - clock_now());
    }
    return WAIT_DONE;
}

bool session_is_usable(const struct session *session)
{
    bool has_tab = !session->tab_crashed && has_live_tab(session);
    return !reactor_is_interrupted(&session->reactor) && !session->devtools.channel.closed &&
           (has_tab || session->is_winding_down);
}

void session_wind_down(struct session *session)
{
    session->is_winding_down = true;
    reactor_acknowledge(&session->reactor);
}

bool session_sleep(struct session *session, double seconds, struct error *error)
{
    return session_wait(session, NULL, NULL, seconds, error) == WAIT_TIMED_OUT;
}

double session_timeout(const struct session *session)
{
    return session->settings.timeout_seconds;
}

double session_set_timeout(struct session *session, double seconds)
{
    double before = session_timeout(session);
    session->settings.timeout_seconds = seconds;
    return before;
}

void session_suggest_timeout(struct session *session, double seconds)
{
    if (seconds > 0 && !session->is_timeout_given)
        session_set_timeout(session, seconds);
}

static bool has_ended(void *realm)
{
    return !realm || !((const struct realm *)realm)->alive;
}

bool session_has_left(struct session *session, const struct realm *page)
{
    // The failure may come a moment before the news of the navigation.
    struct error ignored;
    return session_wait(session, has_ended, (void *)page, 1, &ignored) == WAIT_DONE &&
           session_is_usable(session);
}

void keep_reply(void *data, cJSON *reply)
{
    *(cJSON **)data = reply;
}

static bool is_settled(void *data)
{
    const struct pending *pending = data;
    return pending->reply || (pending->target && !pending->target->alive);
}

cJSON *session_command(struct session *session, const struct target *target, const char *method,
                       cJSON *parameters, struct error *error)
{
    struct pending pending = {.target = target};
    int id = devtools_send(&session->devtools, target ? target->session_id : NULL, method,
                           parameters, keep_reply, &pending.reply);
    enum wait_result waited =
        session_wait(session, is_settled, &pending, session_timeout(session), error);
    devtools_abandon(&session->devtools, id);
    cJSON *result = cJSON_DetachItemFromObjectCaseSensitive(pending.reply, "result");

    const char *who = target ? target->url : "the browser";
    if (waited == WAIT_TIMED_OUT) {
        error_set(error, "%s did not answer %s within %g s", who, method, session_timeout(session));
        error_hint(error, "It may be hung or very busy. To wait longer, raise --timeout.");
    } else if (!result && check_health(session, error) == WAIT_DONE && waited == WAIT_DONE) {
        error_set(error, "%s failed in %s: %s", method, who,
                  pending.reply ? json_string_at(pending.reply, "error.message") : "it has ended");
    }
    cJSON_Delete(pending.reply);
    return result;
}

bool session_do(struct session *session, const struct target *target, const char *method,
                cJSON *parameters, struct error *error)
{
    cJSON *result = session_command(session, target, method, parameters, error);
    bool ok = result;
    cJSON_Delete(result);
    return ok;
}

void session_post(struct session *session, const struct target *target, const char *method,
                  cJSON *parameters)
{
    devtools_send(&session->devtools, target ? target->session_id : NULL, method, parameters, NULL,
                  NULL);
}

bool session_responds(struct session *session, const struct target *target, double seconds)
{
    struct error ignored;
    double before = session_set_timeout(session, seconds);
    bool responds =
        session_do(session, target, "Runtime.evaluate", json_object("s:expression", "0"), &ignored);
    session_set_timeout(session, before);
    return responds;
}

cJSON *evaluation_in(const struct realm *realm, const char *expression)
{
    return json_object("s:expression i:contextId b:awaitPromise b:returnByValue b:silent",
                       expression, realm->execution_context, true, true, true);
}

cJSON *session_evaluate(struct session *session, const struct realm *realm, const char *expression,
                        struct error *error)
{
    if (!realm) {
        error_set(error, "the page is between two documents");
        return NULL;
    }
    cJSON *result = session_command(session, realm->target, "Runtime.evaluate",
                                    evaluation_in(realm, expression), error);
    const cJSON *thrown = json_at(result, "exceptionDetails");
    cJSON *value = NULL;
    if (thrown) {
        const char *description = json_string_at(thrown, "exception.description");
        if (!*description)
            description = json_string_at(thrown, "exception.value");
        error_set(error, "%s", *description ? description : json_string_at(thrown, "text"));
        // The exception is a remote object, which would otherwise stay in the page's heap.
        session_post(session, realm->target, "Runtime.releaseObject",
                     json_object("s:objectId", json_string_at(thrown, "exception.objectId")));
    } else if (result) {
        value = cJSON_DetachItemFromObject(cJSON_GetObjectItem(result, "result"), "value");
        if (!value)
            value = cJSON_CreateNull();
    }
    cJSON_Delete(result);
    return value;
}

cJSON *session_call(struct session *session, const struct realm *realm, const char *name,
                    cJSON *argument, struct error *error)
{
    char *text = argument ? cJSON_PrintUnformatted(argument) : string_copy("undefined");
    char *expression = string_format(AGENT ".call('%s', %s)", name, text);
    cJSON *value = session_evaluate(session, realm, expression, error);
    free(expression);
    free(text);
    cJSON_Delete(argument);
    return value;
}

void session_post_call(struct session *session, const struct realm *realm, const char *name,
                       unsigned argument)
{
    char *expression = string_format(AGENT ".call('%s', %u)", name, argument);
    session_post(session, realm->target, "Runtime.evaluate", evaluation_in(realm, expression));
    free(expression);
}
