// The browser loads only on behalf of a page. That is the app's where it can be, for its cookies;
// and a hidden one of ours where the app's has closed, or has a policy that may forbid the request.
#include "collector/scripts/fetches.h"

#include "collector/scripts/calls.h"
#include "collector/scripts/served.h"

enum { MAX_FETCHED_SIZE = 1 << 30, READ_STEP = 4 << 20 };

struct transfer {
    struct fetched fetched;
    struct fetches *owner;
    const struct target *page; // that loads it; NULL while it waits for the hidden page
    char *stream;
};

struct fetches {
    struct calls calls;
    VEC(struct transfer *) all;
    struct target hidden;
    bool is_hidden_asked_for;
    char *hidden_failure;
};

static void end(struct transfer *transfer, const char *failure)
{
    if (transfer->stream && transfer->page && transfer->page->alive)
        session_post(transfer->owner->calls.session, transfer->page, "IO.close",
                     json_object("s:handle", transfer->stream));
    transfer->fetched.is_over = true;
    if (failure) {
        transfer->fetched.failure = string_copy(failure);
        buffer_free(&transfer->fetched.body);
    }
}

static void load_in_hidden_page(struct transfer *transfer);

// The browser refused the command, which says nothing of the file.
static void start_again(struct transfer *transfer, const char *failure)
{
    if (transfer->page == &transfer->owner->hidden) {
        end(transfer, failure);
        return;
    }
    transfer->fetched.body.size = 0;
    free(transfer->stream);
    transfer->stream = NULL;
    load_in_hidden_page(transfer);
}

static void read_on(struct transfer *transfer);

static void on_piece(void *data, const cJSON *result, const char *failure)
{
    struct transfer *transfer = data;
    if (!result)
        start_again(transfer, failure);
    else if (!append_reply_bytes(&transfer->fetched.body, result, "data"))
        end(transfer, "the browser sent malformed data");
    else if (transfer->fetched.body.size > MAX_FETCHED_SIZE)
        end(transfer, "it is larger than the limit of 1 GiB");
    else if (json_bool_at(result, "eof"))
        end(transfer, NULL);
    else
        read_on(transfer);
}

static void read_on(struct transfer *transfer)
{
    calls_send(&transfer->owner->calls, transfer->page, "IO.read",
               json_object("s:handle i:size", transfer->stream, READ_STEP), on_piece, transfer);
}

static void on_response(void *data, const cJSON *result, const char *failure)
{
    struct transfer *transfer = data;
    const char *stream = json_string_at(result, "resource.stream");
    double status = json_number_at(result, "resource.httpStatusCode");
    if (!result) {
        start_again(transfer, failure);
    } else if (*stream) {
        const char *link = source_map_header(json_at(result, "resource.headers"));
        free(transfer->fetched.map_link);
        transfer->fetched.map_link = link ? string_copy(link) : NULL;
        transfer->stream = string_copy(stream);
        read_on(transfer);
    } else {
        char *reason = status > 0 ? string_format("HTTP status %g", status)
                                  : string_copy(json_string_at(result, "resource.netErrorName"));
        end(transfer, reason);
        free(reason);
    }
}

static void load_in(struct transfer *transfer, const struct target *page)
{
    transfer->page = page;
    cJSON *options = json_object("b:disableCache b:includeCredentials", false, true);
    calls_send(&transfer->owner->calls, page, "Network.loadNetworkResource",
               json_object("s:frameId s:url j:options", page->id, transfer->fetched.url, options),
               on_response, transfer);
}

static void release_waiting(struct fetches *fetches)
{
    for (size_t i = 0; i < fetches->all.count; i++) {
        struct transfer *transfer = fetches->all.items[i];
        if (transfer->page || transfer->fetched.is_over)
            continue;
        if (fetches->hidden.alive)
            load_in(transfer, &fetches->hidden);
        else if (fetches->hidden_failure)
            end(transfer, fetches->hidden_failure);
    }
}

static void give_up_hidden_page(struct fetches *fetches, const char *failure)
{
    fetches->hidden_failure = string_format("the browser has no page to load it (%s)", failure);
    release_waiting(fetches);
}

static void on_hidden_attached(void *data, const cJSON *result, const char *failure)
{
    struct fetches *fetches = data;
    if (!result) {
        give_up_hidden_page(fetches, failure);
        return;
    }
    fetches->hidden.session_id = string_copy(json_string_at(result, "sessionId"));
    fetches->hidden.alive = true;
    release_waiting(fetches);
}

static void on_hidden_made(void *data, const cJSON *result, const char *failure)
{
    struct fetches *fetches = data;
    if (!result) {
        give_up_hidden_page(fetches, failure);
        return;
    }
    fetches->hidden.id = string_copy(json_string_at(result, "targetId"));
    calls_send(&fetches->calls, NULL, "Target.attachToTarget",
               json_object("s:targetId b:flatten", fetches->hidden.id, true), on_hidden_attached,
               fetches);
}

static void load_in_hidden_page(struct transfer *transfer)
{
    struct fetches *fetches = transfer->owner;
    transfer->page = NULL;
    if (!fetches->is_hidden_asked_for)
        calls_send(&fetches->calls, NULL, "Target.createTarget",
                   json_object("s:url b:background b:hidden", "about:blank", true, true),
                   on_hidden_made, fetches);
    fetches->is_hidden_asked_for = true;
    release_waiting(fetches);
}

static bool limits_connections(const cJSON *policies)
{
    const cJSON *policy;
    cJSON_ArrayForEach (policy, policies) {
        const char *directives = json_string_at(policy, "effectiveDirectives");
        if (strstr(directives, "connect-src") || strstr(directives, "default-src"))
            return true;
    }
    return false;
}

static void on_policies(void *data, const cJSON *result, const char *failure)
{
    (void)failure;
    struct transfer *transfer = data;
    if (!transfer->page->alive || limits_connections(json_at(result, "status.csp")))
        load_in_hidden_page(transfer);
    else
        load_in(transfer, transfer->page);
}

static bool is_open_page(const struct target *target)
{
    return target->alive &&
           (string_equal(target->type, "page") || string_equal(target->type, "iframe"));
}

static const struct target *page_for(const struct session *session, const struct target *asker)
{
    for (; asker; asker = asker->parent)
        if (is_open_page(asker))
            return asker;
    if (session_page(session))
        return session_tab(session);
    const struct target *latest = NULL;
    for (size_t i = 0; (asker = session_target(session, i)); i++)
        latest = is_open_page(asker) ? asker : latest;
    return latest;
}

struct fetches *fetches_new(struct session *session)
{
    struct fetches *fetches = memory_new(1, sizeof *fetches);
    calls_start(&fetches->calls, session);
    return fetches;
}

struct fetched *fetches_start(struct fetches *fetches, const struct target *asker, const char *url)
{
    const struct session *session = fetches->calls.session;
    struct transfer *transfer = memory_new(1, sizeof *transfer);
    *transfer = (struct transfer){{string_copy(url)}, fetches, page_for(session, asker)};
    vec_push(&fetches->all, transfer);
    struct error error;
    if (is_served_by_us(session, url))
        end(transfer,
            served_read(session, url, &transfer->fetched.body, &error) ? NULL : error.message);
    else if (transfer->page)
        calls_send(&fetches->calls, transfer->page, "Network.getSecurityIsolationStatus",
                   json_object("s:frameId", transfer->page->id), on_policies, transfer);
    else
        load_in_hidden_page(transfer);
    return &transfer->fetched;
}

static bool is_over(void *fetched)
{
    return ((const struct fetched *)fetched)->is_over;
}

bool fetches_await(struct fetches *fetches, struct fetched *fetched, struct error *error)
{
    struct session *session = fetches->calls.session;
    double seconds = session_timeout(session);
    enum wait_result waited = session_wait(session, is_over, fetched, seconds, error);
    if (waited == WAIT_TIMED_OUT)
        return fail(error, "it did not come within %g s", seconds);
    return waited == WAIT_DONE && (!fetched->failure || fail(error, "%s", fetched->failure));
}

void fetches_free(struct fetches *fetches)
{
    if (fetches->hidden.id)
        session_post(fetches->calls.session, NULL, "Target.closeTarget",
                     json_object("s:targetId", fetches->hidden.id));
    calls_free(&fetches->calls);
    for (size_t i = 0; i < fetches->all.count; i++) {
        struct transfer *transfer = fetches->all.items[i];
        buffer_free(&transfer->fetched.body);
        free(transfer->fetched.url);
        free(transfer->fetched.failure);
        free(transfer->fetched.map_link);
        free(transfer->stream);
        free(transfer);
    }
    vec_free(&fetches->all);
    free(fetches->hidden.id);
    free(fetches->hidden.session_id);
    free(fetches->hidden_failure);
    free(fetches);
}

const char *source_map_header(const cJSON *headers)
{
    const cJSON *header = cJSON_GetObjectItem(headers, "SourceMap");
    return cJSON_GetStringValue(header ? header : cJSON_GetObjectItem(headers, "X-SourceMap"));
}
