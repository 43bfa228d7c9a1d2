// Takes files from the shelf, checks those that had to be loaded again, and writes them to the
// trace.
#include "collector/scripts/sources.h"

#include "base/url.h"
#include "collector/scripts/documents.h"
#include "collector/scripts/keeper.h"
#include "collector/scripts/served.h"
#include "collector/state.h"

enum { MAX_FETCHES = 5000, MAX_RESOURCE_SIZE = 512 << 20, MAX_FETCHED_SIZE = 1 << 30 };

static bool check_limits(struct sources *sources, struct error *error)
{
    if (sources->fetch_count == MAX_FETCHES || sources->fetched_size > MAX_FETCHED_SIZE)
        return fail(error, "the limit of %d files or %d MiB was reached", MAX_FETCHES,
                    MAX_FETCHED_SIZE >> 20);
    sources->fetch_count++;
    return true;
}

static bool store(struct sources *sources, const char *url, struct buffer *body,
                  struct error *error)
{
    sources->fetched_size += body->size;
    if (body->size > MAX_RESOURCE_SIZE)
        return fail(error, "it is larger than %d MiB", MAX_RESOURCE_SIZE >> 20);
    sources->record.size = 0;
    resource_record_write(&sources->record,
                          (struct resource_record){bytes_of(url), buffer_bytes(body)});
    session_write(sources->session, buffer_bytes(&sources->record));
    return true;
}

static bool fetch(void *data, const char *url, struct buffer *body, struct error *error)
{
    struct sources *sources = data;
    const struct fetched *fetched = check_limits(sources, error)
                                        ? shelf_fetch(&sources->session->scripts->shelf, url, error)
                                        : NULL;
    if (!fetched)
        return false;
    buffer_append(body, fetched->body.data, fetched->body.size);
    return store(sources, url, body, error);
}

// A second answer of the server's is believed as far as it agrees with what was seen of the first.
static enum script_text load_again(struct sources *sources, const struct shelved *entry,
                                   struct buffer *body, struct error *error)
{
    if (!url_is_web(entry->url)) {
        error_set(error, "the browser no longer had it");
        return TEXT_MISSING;
    }
    const struct fetched *fetched =
        shelf_fetch(&sources->session->scripts->shelf, entry->url, error);
    struct bytes text = fetched ? buffer_bytes(&fetched->body) : (struct bytes){0};
    bool is_same_size = entry->loaded_size && text.size == entry->loaded_size;
    if (entry->scripts.count && !is_same_size &&
        !(fetched && document_holds_scripts(text, entry))) {
        document_of_scripts(body, entry);
        return TEXT_AS_IT_RAN;
    }
    if (!fetched)
        return TEXT_MISSING;
    if (!entry->scripts.count && entry->loaded_size && !is_same_size) {
        error_set(error, "the server now gives another text than the one that ran");
        return TEXT_MISSING;
    }
    buffer_append(body, text.data, text.size);
    if (fetched->map_link && !entry->is_document)
        buffer_printf(body, "\n//# sourceMappingURL=%s\n", fetched->map_link);
    bool is_checked =
        entry->scripts.count || is_same_size || is_served_by_us(sources->session, entry->url);
    return is_checked ? TEXT_AS_IT_RAN : TEXT_LOADED_AGAIN;
}

static enum script_text read_script(void *data, const char *url, struct buffer *body,
                                    struct error *error)
{
    struct sources *sources = data;
    if (!check_limits(sources, error))
        return TEXT_MISSING;
    const struct shelved *entry = script_keeper_find(sources->session->scripts, url);
    buffer_append(body, entry->text.data, entry->text.size);
    enum script_text text = !entry->has_text     ? load_again(sources, entry, body, error)
                            : entry->has_changed ? TEXT_LATEST
                                                 : TEXT_AS_IT_RAN;
    return text != TEXT_MISSING && store(sources, url, body, error) ? text : TEXT_MISSING;
}

static void keep_warning(void *data, const char *warning)
{
    session_warn(((struct sources *)data)->session, "%s", warning);
}

struct fetcher sources_fetcher(struct sources *sources)
{
    return (struct fetcher){fetch, read_script, keep_warning, sources};
}

void sources_free(struct sources *sources)
{
    buffer_free(&sources->record);
}
