// Hears uncaught errors as they happen, and asks for the browser's log only once a step has failed.
#include "collector/loop/trouble.h"

#include <stdlib.h>

#include "base/credentials.h"
#include "base/json_input.h"
#include "base/url.h"

#define LOG_PATIENCE_SECONDS 2.0

enum { ROOM_FOR_ADVICE = 300 };

struct log {
    const struct session *session;
    struct trouble_list requests;
    struct trouble_list others;
};

static void remove_line(struct trouble_list *list, size_t index)
{
    list->count--;
    memmove(list->lines + index, list->lines + index + 1,
            (list->count - index) * sizeof *list->lines);
}

// Takes over `text`. Credentials go before it is cut, which could hide them from the search.
static void add_line(struct trouble_list *list, char *text, struct trouble_line line)
{
    char *clean = url_without_credentials(text);
    size_t size = strcspn(clean, "\n");
    int most = TROUBLE_LINE_SIZE - (int)sizeof "...";
    snprintf(line.text, sizeof line.text, "%.*s%s", (int)MIN_OF(size, (size_t)most), clean,
             size > (size_t)most ? "..." : "");
    free(clean);
    free(text);
    for (size_t i = 0; i < list->count; i++)
        if (string_equal(list->lines[i].text, line.text))
            return;
    if (list->count == TROUBLE_LINES) {
        remove_line(list, 1);
        list->has_more = true;
    }
    list->lines[list->count++] = line;
}

// Without its origin, if that is the tab's.
static const char *short_url(const struct session *session, const char *url)
{
    if (!url_is_web(url) || !url_same_origin(url, session_tab(session)->url))
        return url;
    struct url_parts parts = url_split(url);
    return url + parts.scheme.size + parts.authority.size;
}

// URL:LINE:COLUMN of the innermost frame in an error's stack that is a script's of the page, or
// NULL.
static char *place_in_stack(const char *stack)
{
    for (const char *at = stack; (at = strstr(at, "\n    at "));) {
        at += strlen("\n    at ");
        size_t end = strcspn(at, "\n");
        end -= end > 0 && at[end - 1] == ')';
        size_t start = end;
        while (start > 0 && at[start - 1] != ' ' && at[start - 1] != '(')
            start--;
        char *place = memory_copy(at + start, end - start);
        if (url_is_web(place))
            return place;
        free(place);
    }
    return NULL;
}

// What is thrown may have no stack, as a string or a script's syntax error has none.
static char *describe_exception(const struct session *session, const cJSON *details)
{
    const char *what = json_string_at(details, "exception.description");
    what = *what ? what : json_string_at(details, "exception.value");
    what = *what ? what : json_string_at(details, "text");
    char *place = place_in_stack(what);
    if (!place && url_is_web(json_string_at(details, "url")))
        place = string_format("%s:%.0f:%.0f", json_string_at(details, "url"),
                              json_number_at(details, "lineNumber") + 1,
                              json_number_at(details, "columnNumber") + 1);
    char *text =
        place ? string_format("%s: %s", short_url(session, place), what) : string_copy(what);
    free(place);
    return text;
}

// A rejection that gets a handler later is revoked.
static void on_exception(void *data, struct target *target, const char *method,
                         const cJSON *parameters)
{
    struct trouble *trouble = data;
    struct trouble_list *errors = &trouble->errors;
    const cJSON *details = json_at(parameters, "exceptionDetails");
    if (string_equal(method, "Runtime.exceptionThrown")) {
        add_line(errors, describe_exception(trouble->session, details),
                 (struct trouble_line){.id = json_number_at(details, "exceptionId"), target});
        return;
    }
    for (size_t i = errors->count; i-- > 0;)
        if (errors->lines[i].target == target &&
            errors->lines[i].id == json_number_at(parameters, "exceptionId"))
            remove_line(errors, i);
}

static void on_log_entry(void *data, struct target *target, const char *method,
                         const cJSON *parameters)
{
    (void)target;
    (void)method;
    static const char preamble[] = "Failed to load resource: ";
    struct log *log = data;
    const char *text = json_string_at(parameters, "entry.text");
    const char *source = json_string_at(parameters, "entry.source");
    const char *url = short_url(log->session, json_string_at(parameters, "entry.url"));
    // A worker's entries are those that its own target has told of.
    if (!string_equal(json_string_at(parameters, "entry.level"), "error") ||
        string_equal(source, "worker") || string_ends_with(url, "/favicon.ico"))
        return;
    if (string_starts_with(text, preamble))
        add_line(&log->requests,
                 string_format("%.*s: %s", (int)url_without_query(url).size, url,
                               text + strlen(preamble)),
                 (struct trouble_line){0});
    else
        add_line(string_equal(source, "network") ? &log->requests : &log->others, string_copy(text),
                 (struct trouble_line){0});
}

// The log has no requests of workers, but their resource timing has each one's status.
static void ask_workers(struct session *session, struct log *log)
{
    static const char failed[] =
        "performance.getEntriesByType('resource').filter((it) => it.responseStatus >= 400)"
        ".map((it) => ({ url: it.name, status: it.responseStatus }))";
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(session, i)); i++) {
        struct error ignored;
        cJSON *entries = realm->alive && !realm->frame_id
                             ? session_evaluate(session, realm, failed, &ignored)
                             : NULL;
        for (const cJSON *it = json_first_at(entries, ""); it; it = it->next) {
            const char *url = short_url(session, json_string_at(it, "url"));
            add_line(&log->requests,
                     string_format("%.*s: status %.0f, in a worker",
                                   (int)url_without_query(url).size, url,
                                   json_number_at(it, "status")),
                     (struct trouble_line){0});
        }
        cJSON_Delete(entries);
    }
}

// Each target sends the entries that it has kept before it answers.
static void read_log(struct session *session, struct log *log)
{
    double timeout = session_set_timeout(session, LOG_PATIENCE_SECONDS);
    session_listen(session, "Log.entryAdded", on_log_entry, log);
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++)
        if (target->alive)
            session_post(session, target, "Log.enable", NULL);
    struct error ignored;
    bool answers = true;
    for (size_t i = 0; answers && (target = session_target(session, i)); i++)
        answers = !target->alive || session_do(session, target, "Log.disable", NULL, &ignored);
    session_stop_listening(session, on_log_entry, log);
    if (answers)
        ask_workers(session, log);
    session_set_timeout(session, timeout);
}

static void add_list(const struct trouble_list *list, const char *title, struct error *error)
{
    size_t most = sizeof error->message - TROUBLE_LINE_SIZE - ROOM_FOR_ADVICE;
    for (size_t i = 0; i < list->count && strlen(error->message) < most; i++) {
        if (i == 0)
            error_hint(error, "%s:", title);
        error_hint(error, "  %s", list->lines[i].text);
        if (i == 0 && list->has_more)
            error_hint(error, "  ...");
    }
}

void trouble_start(struct trouble *trouble, struct session *session)
{
    trouble->session = session;
    session_listen(session, "Runtime.exception", on_exception, trouble);
}

void trouble_describe(struct trouble *trouble, struct error *error)
{
    if (!session_is_usable(trouble->session))
        return;
    struct log log = {trouble->session};
    read_log(trouble->session, &log);
    add_list(&trouble->errors, "Uncaught errors in the page", error);
    add_list(&log.requests, "Requests that failed", error);
    add_list(&log.others, "The browser also reported", error);
}

void trouble_stop(struct trouble *trouble)
{
    if (trouble->session)
        session_stop_listening(trouble->session, on_exception, trouble);
}
