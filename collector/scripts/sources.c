// Bounds what is fetched, and writes each file to the trace.
#include "collector/scripts/sources.h"

enum { MAX_FETCHES = 5000, MAX_RESOURCE_SIZE = 512 << 20, MAX_FETCHED_SIZE = 1 << 30 };

static bool store(struct sources *sources, const char *url, struct buffer *body,
                  struct error *error)
{
    sources->fetched_size += body->size;
    if (body->size > MAX_RESOURCE_SIZE)
        return fail(error, "it is larger than %d MiB", MAX_RESOURCE_SIZE >> 20);
    struct buffer record = {0};
    resource_record_write(&record, (struct resource_record){bytes_of(url), buffer_bytes(body)});
    session_write(sources->session, buffer_bytes(&record));
    buffer_free(&record);
    return true;
}

static bool fetch(void *data, const char *url, struct buffer *body, struct error *error)
{
    struct sources *sources = data;
    if (sources->fetch_count == MAX_FETCHES || sources->fetched_size > MAX_FETCHED_SIZE)
        return fail(error, "the limit of %d files or %d MiB was reached", MAX_FETCHES,
                    MAX_FETCHED_SIZE >> 20);
    sources->fetch_count++;
    return session_fetch(sources->session, url, body, error) && store(sources, url, body, error);
}

static bool read_script(void *data, const char *url, struct buffer *body)
{
    struct sources *sources = data;
    struct error unused;
    return sources->fetched_size <= MAX_FETCHED_SIZE &&
           live_scripts_read(&sources->live, sources->session, url, body) &&
           store(sources, url, body, &unused);
}

struct fetcher sources_fetcher(struct sources *sources)
{
    return (struct fetcher){fetch, read_script, sources};
}

void sources_free(struct sources *sources)
{
    live_scripts_free(&sources->live);
}
