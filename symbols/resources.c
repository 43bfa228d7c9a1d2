// Finds a resource in the trace, or else has it fetched.
#include "symbols/resources.h"

#include "base/credentials.h"
#include "base/url.h"
#include "symbols/library.h"
#include "symbols/place.h"

static struct bytes keep(struct resources *resources, const struct buffer *body)
{
    return (struct bytes){(const uint8_t *)arena_text(&resources->arena, buffer_bytes(body)),
                          body->size};
}

static bool find(const struct resources *resources, const char *url, struct bytes *bytes)
{
    char *stored_url = url_without_credentials(url);
    *bytes = trace_resource(resources->trace, stored_url);
    free(stored_url);
    return bytes->data;
}

static bool fetch(struct resources *resources, const char *url, struct buffer *body,
                  struct error *error)
{
    if (!url_is_web(url))
        return fail(error, "only http, https and data URLs are followed");
    if (!resources->fetcher.fetch)
        return fail(error, "it could not be fetched when the trace was recorded");
    return resources->fetcher.fetch(resources->fetcher.data, url, body, error);
}

bool resources_load(struct resources *resources, const char *url, struct bytes *bytes,
                    struct error *error)
{
    if (find(resources, url, bytes))
        return true;
    struct buffer body = {0};
    bool loaded = url_has_scheme(url, "data:")
                      ? url_read_data(url, &body) || fail(error, "its base64 is malformed")
                      : fetch(resources, url, &body, error);
    if (loaded)
        *bytes = keep(resources, &body);
    buffer_free(&body);
    return loaded;
}

// What only the browser could tell is kept in the trace, for those who read it later.
static void warn_of_script(struct resources *resources, const char *url, enum script_text text,
                           const struct error *error)
{
    bool is_file = url_is_web(url) || url_has_scheme(url, "blob:") || url_is_webpack(url);
    if (text == TEXT_AS_IT_RAN || !is_file || is_library_url(url))
        return;
    struct buffer warning = {0};
    buffer_printf(&warning, "%s ", short_url(url).text);
    if (text == TEXT_MISSING)
        buffer_printf(&warning, "is shown without its text and any source map: %.*s",
                      (int)strcspn(error->message, "\n"), error->message);
    else if (text == TEXT_LATEST)
        buffer_text(&warning, "changed during the run; frames from before its last load may show "
                              "wrong source");
    else
        buffer_text(&warning, "had to be loaded again after the run; if it has changed since it "
                              "ran, its frames show wrong source");
    trace_warn(resources->trace, "%s", buffer_string(&warning));
    resources->fetcher.keep_warning(resources->fetcher.data, buffer_string(&warning));
    buffer_free(&warning);
}

bool resources_load_script(struct resources *resources, const char *url, struct bytes *bytes)
{
    struct error error;
    if (!resources->fetcher.read_script || url_has_scheme(url, "data:") ||
        find(resources, url, bytes))
        return resources_load(resources, url, bytes, &error);
    struct buffer source = {0};
    enum script_text text =
        resources->fetcher.read_script(resources->fetcher.data, url, &source, &error);
    if (text != TEXT_MISSING)
        *bytes = keep(resources, &source);
    warn_of_script(resources, url, text, &error);
    buffer_free(&source);
    return text != TEXT_MISSING;
}

void resources_free(struct resources *resources)
{
    arena_free(&resources->arena);
}
