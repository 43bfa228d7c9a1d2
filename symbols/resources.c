// Finds a resource in the trace, or fetches it and adds it to the trace.
#include "symbols/resources.h"

#include "base/credentials.h"
#include "base/url.h"

enum { MAX_FETCHES = 5000, MAX_RESOURCE_SIZE = 512 << 20, MAX_FETCHED_SIZE = 1 << 30 };

static struct bytes keep(struct resources *resources, const struct buffer *body)
{
    return (struct bytes){(const uint8_t *)arena_text(&resources->arena, buffer_bytes(body)),
                          body->size};
}

static bool store(struct resources *resources, const char *url, struct buffer *body,
                  struct error *error)
{
    resources->fetched_size += body->size;
    if (body->size > MAX_RESOURCE_SIZE)
        return fail(error, "it is larger than %d MiB", MAX_RESOURCE_SIZE >> 20);
    struct buffer record = {0};
    resource_record_write(&record, (struct resource_record){bytes_of(url), buffer_bytes(body)});
    session_write(resources->session, buffer_bytes(&record));
    buffer_free(&record);
    return true;
}

static bool fetch(struct resources *resources, const char *url, struct buffer *body,
                  struct error *error)
{
    if (!url_is_web(url))
        return fail(error, "only http, https and data URLs are followed");
    if (!resources->session)
        return fail(error, "it could not be fetched when the trace was recorded");
    if (resources->fetch_count == MAX_FETCHES || resources->fetched_size > MAX_FETCHED_SIZE)
        return fail(error, "the limit of %d files or %d MiB was reached", MAX_FETCHES,
                    MAX_FETCHED_SIZE >> 20);
    resources->fetch_count++;
    return session_fetch(resources->session, url, body, error) &&
           store(resources, url, body, error);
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
    bool loaded = resources->session && resources->fetched_size <= MAX_FETCHED_SIZE &&
                  live_scripts_read(&resources->live, resources->session, url, &source) &&
                  store(resources, url, &source, &unused);
    if (loaded)
        *bytes = keep(resources, &source);
    buffer_free(&source);
    return loaded;
}

void resources_free(struct resources *resources)
{
    live_scripts_free(&resources->live);
    arena_free(&resources->arena);
}
