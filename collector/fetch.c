// Gets bytes out of the browser: resources and screenshots.
#include "base/text.h"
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

// The tab, or else any page that is still open.
static const struct target *loading_page(const struct session *session)
{
    const struct target *page = session->tab;
    for (size_t i = session->targets.count; (!page || !page->alive) && i-- > 0;) {
        if (string_equal(session->targets.items[i]->type, "page"))
            page = session->targets.items[i];
    }
    return page && page->alive ? page : NULL;
}

bool session_fetch(struct session *session, const char *url, struct buffer *body,
                   struct error *error)
{
    if (!string_starts_with(url, "http://") && !string_starts_with(url, "https://"))
        return fail(error, "only http and https addresses are fetched");
    const struct target *page = loading_page(session);
    if (!page)
        return fail(error, "no page is open");
    cJSON *options = json_object("b:disableCache b:includeCredentials", false, true);
    cJSON *result =
        session_command(session, page, "Network.loadNetworkResource",
                        json_object("s:frameId s:url j:options", page->id, url, options), error);
    const char *handle = json_string_at(result, "resource.stream");
    double status = json_number_at(result, "resource.httpStatusCode");
    bool ok = *handle && read_stream(session, page, handle, body, error);
    if (*handle)
        session_post(session, page, "IO.close", json_object("s:handle", handle));
    else if (result && status > 0)
        error_set(error, "HTTP status %g", status);
    else if (result)
        error_set(error, "%s", json_string_at(result, "resource.netErrorName"));
    cJSON_Delete(result);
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
