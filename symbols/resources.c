// Finds a resource in the trace, or else has it fetched.
#include "symbols/resources.h"

#include "base/credentials.h"
#include "base/url.h"

static struct bytes keep(struct resources *resources, const struct buffer *body)
{
    return (struct bytes){(const uint8_t *)arena_text(&resources->arena, buffer_bytes(body)),
                          body->size};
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
    char *stored_url = url_without_credentials(url);
    *bytes = trace_resource(resources->trace, stored_url);
    free(stored_url);
    if (bytes->data)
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

bool resources_load_script(struct resources *resources, const char *url, struct bytes *bytes)
{
    struct error unused;
    if (resources_load(resources, url, bytes, &unused))
        return true;
    struct buffer source = {0};
    bool loaded = resources->fetcher.read_script &&
                  resources->fetcher.read_script(resources->fetcher.data, url, &source);
    if (loaded)
        *bytes = keep(resources, &source);
    buffer_free(&source);
    return loaded;
}

void resources_free(struct resources *resources)
{
    arena_free(&resources->arena);
}
