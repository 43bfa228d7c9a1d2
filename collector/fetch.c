// Gets bytes out of the browser: resources and screenshots.
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "base/url.h"
#include "collector/serve/files.h"
#include "collector/state.h"

enum { MAX_RESOURCE = 1 << 30, READ_STEP = 4 << 20 };

static bool read_stream(struct session *session, const struct target *target, const char *handle,
                        struct buffer *body, struct error *error)
{
    size_t start = body->size;
    for (bool ended = false; !ended;) {
        cJSON *piece = session_command(session, target, "IO.read",
                                       json_object("s:handle i:size", handle, READ_STEP), error);
        if (!piece)
            return false;
        struct bytes data = bytes_of(json_string_at(piece, "data"));
        bool ok = true;
        if (json_bool_at(piece, "base64Encoded"))
            ok = base64_decode(body, data);
        else
            buffer_append(body, data.data, data.size);
        ended = json_bool_at(piece, "eof");
        cJSON_Delete(piece);
        if (!ok)
            return fail(error, "the browser sent malformed data");
        if (body->size - start > MAX_RESOURCE)
            return fail(error, "it is larger than the limit of %d MiB", MAX_RESOURCE >> 20);
    }
    return true;
}

static const struct target *open_page(const struct session *session)
{
    if (session_page(session))
        return session->tab;
    for (size_t i = session->realms.count; i-- > 0;) {
        const struct realm *realm = session->realms.items[i];
        if (realm->alive && string_equal(realm->target->type, "page"))
            return realm->target;
    }
    return NULL;
}

static bool has_open_page(void *session)
{
    return open_page(session);
}

// The browser loads only on behalf of a page, and the user may have closed the last one.
static const struct target *loading_page(struct session *session, struct error *error)
{
    if (!open_page(session) && !session->settings.browser.attach) {
        cJSON *blank = json_object("s:url b:background", "about:blank", true);
        if (!session_do(session, NULL, "Target.createTarget", blank, error) ||
            session_wait(session, has_open_page, session, session_timeout(session), error) >
                WAIT_TIMED_OUT)
            return NULL;
    }
    const struct target *page = open_page(session);
    if (!page)
        error_set(error, "no page is open");
    return page;
}

// A header names a source map as the comment does, so it is kept as one.
static void append_source_map(const cJSON *headers, struct buffer *body)
{
    const cJSON *header = cJSON_GetObjectItem(headers, "SourceMap");
    const char *url =
        cJSON_GetStringValue(header ? header : cJSON_GetObjectItem(headers, "X-SourceMap"));
    if (url && body->size && !memchr(body->data, '\0', body->size))
        buffer_printf(body, "\n//# sourceMappingURL=%s\n", url);
}

// The browser would load these without the token. Gives the decoded path, or NULL for another site.
static char *path_on_our_server(const struct session *session, const char *url)
{
    char *by_name = string_format("http://localhost:%u", session->server.port);
    bool is_ours = url_same_origin(url, session->server.origin) || url_same_origin(url, by_name);
    free(by_name);
    if (!is_ours)
        return NULL;
    struct buffer path = {0};
    percent_decode(&path, url_split(url).path);
    return buffer_take(&path);
}

static bool read_served(const struct session *session, const char *path, struct buffer *body,
                        struct error *error)
{
    bool is_folder;
    const char *root = session->server.root;
    int file = root ? files_open(root, *path ? path : "/", &is_folder) : -1;
    if (file < 0)
        return fail(error, "HTTP status 404");
    bool ok = file_read_descriptor(file, path, MAX_RESOURCE, body, error);
    close(file);
    return ok;
}

static bool load_in_browser(struct session *session, const char *url, struct buffer *body,
                            struct error *error)
{
    const struct target *page = loading_page(session, error);
    if (!page)
        return false;
    cJSON *options = json_object("b:disableCache b:includeCredentials", false, true);
    cJSON *result =
        session_command(session, page, "Network.loadNetworkResource",
                        json_object("s:frameId s:url j:options", page->id, url, options), error);
    const char *handle = json_string_at(result, "resource.stream");
    double status = json_number_at(result, "resource.httpStatusCode");
    bool ok = *handle && read_stream(session, page, handle, body, error);
    if (ok)
        append_source_map(json_at(result, "resource.headers"), body);
    if (*handle)
        session_post(session, page, "IO.close", json_object("s:handle", handle));
    else if (result && status > 0)
        error_set(error, "HTTP status %g", status);
    else if (result)
        error_set(error, "%s", json_string_at(result, "resource.netErrorName"));
    cJSON_Delete(result);
    return ok;
}

bool session_fetch(struct session *session, const char *url, struct buffer *body,
                   struct error *error)
{
    if (!string_starts_with(url, "http://") && !string_starts_with(url, "https://"))
        return fail(error, "only http and https addresses are fetched");
    char *path = path_on_our_server(session, url);
    bool ok =
        path ? read_served(session, path, body, error) : load_in_browser(session, url, body, error);
    free(path);
    return ok;
}

bool session_screenshot(struct session *session, struct buffer *png, struct error *error)
{
    cJSON *result = session_command(session, session->tab, "Page.captureScreenshot", NULL, error);
    bool ok = result && (base64_decode(png, bytes_of(json_string_at(result, "data"))) ||
                         fail(error, "the browser sent a malformed screenshot"));
    cJSON_Delete(result);
    return ok;
}
