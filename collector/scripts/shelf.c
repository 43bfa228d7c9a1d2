// Keeps an entry for each URL, and follows the link from a script to its map.
#include "collector/scripts/shelf.h"

#include "base/credentials.h"
#include "base/url.h"

// What is past these is asked for at the end, if a frame needs it.
enum { MAX_SHELVED_SIZE = 512 << 20, MAX_EARLY_FETCHES = 5000 };

struct shelved *shelf_entry(struct shelf *shelf, const char *url)
{
    char *key = url_without_credentials(url);
    uint32_t index = names_intern(&shelf->urls, url_without_fragment(key));
    if (index == shelf->entries.count)
        vec_push(&shelf->entries, memory_new(1, sizeof(struct shelved)));
    struct shelved *entry = shelf->entries.items[index];
    // A URL from the trace has asterisks for its credentials, and would not load.
    if (!entry->url || (!string_equal(key, url) && !string_equal(entry->url, url)))
        entry->url = arena_string(&shelf->urls.arena, url);
    free(key);
    return entry;
}

static void follow(struct shelf *shelf, const struct target *asker, const char *url, bool is_anew)
{
    if (!url_is_web(url) || shelf->fetch_count == MAX_EARLY_FETCHES)
        return;
    struct shelved *entry = shelf_entry(shelf, url);
    if (entry->fetched && !is_anew)
        return;
    shelf->fetch_count++;
    entry->fetched = fetches_start(shelf->fetches, asker, url);
}

static char *resolve_link(const char *base, struct bytes link)
{
    if (!link.size || bytes_start_with(link, "data:"))
        return string_copy("");
    char *reference = memory_copy(link.data, link.size);
    char *url = url_resolve(base, reference);
    free(reference);
    return url;
}

void shelf_follow(struct shelf *shelf, const struct target *asker, const char *base,
                  struct bytes link)
{
    char *url = resolve_link(base, link);
    follow(shelf, asker, url, false);
    free(url);
}

static bool has_room(struct shelf *shelf, size_t size)
{
    if (shelf->size + size > MAX_SHELVED_SIZE)
        return false;
    shelf->size += size;
    return true;
}

void shelf_add_script(struct shelf *shelf, struct script_copy script)
{
    struct bytes comment = source_map_link(script.text);
    struct bytes link = script.map_link && *script.map_link ? bytes_of(script.map_link) : comment;
    char *map_url = resolve_link(script.final_url, link);
    struct buffer text = {0};
    buffer_append(&text, script.text.data, script.text.size);
    if (*map_url && !(bytes_equal(link, comment) && string_equal(script.url, script.final_url)))
        buffer_printf(&text, "\n//# sourceMappingURL=%s\n", map_url);

    struct shelved *entry = shelf_entry(shelf, script.url);
    if (!entry->has_text || !bytes_equal(buffer_bytes(&entry->text), buffer_bytes(&text))) {
        entry->has_changed |= entry->has_text;
        shelf->size -= entry->text.size;
        buffer_free(&entry->text);
        entry->has_text = has_room(shelf, text.size);
        if (entry->has_text) {
            entry->text = text;
            text = (struct buffer){0};
        }
        follow(shelf, script.target, map_url, entry->has_changed);
    }
    buffer_free(&text);
    free(map_url);
}

// They are kept in order of position. One that is read again replaces its earlier copy.
void shelf_add_embedded(struct shelf *shelf, struct script_copy script, uint32_t line,
                        uint32_t column)
{
    struct shelved *entry = shelf_entry(shelf, script.url);
    entry->is_document = true;
    if (!has_room(shelf, script.text.size))
        return;
    size_t at = 0;
    for (const struct embedded *other = entry->scripts.items; at < entry->scripts.count; at++)
        if (other[at].line > line || (other[at].line == line && other[at].column >= column))
            break;
    struct embedded *place = at < entry->scripts.count ? &entry->scripts.items[at] : NULL;
    if (place && place->line == line && place->column == column) {
        shelf->size -= place->text.size;
        buffer_free(&place->text);
    } else {
        vec_push(&entry->scripts, (struct embedded){0});
        place = &entry->scripts.items[at];
        memmove(place + 1, place, (entry->scripts.count - at - 1) * sizeof *place);
    }
    *place = (struct embedded){line, column};
    buffer_append(&place->text, script.text.data, script.text.size);
    shelf_follow(shelf, script.target, script.url, source_map_link(script.text));
}

const struct fetched *shelf_fetch(struct shelf *shelf, const char *url, struct error *error)
{
    struct shelved *entry = shelf_entry(shelf, url);
    if (!entry->fetched)
        entry->fetched = fetches_start(shelf->fetches, NULL, entry->url);
    return fetches_await(shelf->fetches, entry->fetched, error) ? entry->fetched : NULL;
}

void shelf_free(struct shelf *shelf)
{
    fetches_free(shelf->fetches);
    for (size_t i = 0; i < shelf->entries.count; i++) {
        struct shelved *entry = shelf->entries.items[i];
        for (size_t j = 0; j < entry->scripts.count; j++)
            buffer_free(&entry->scripts.items[j].text);
        vec_free(&entry->scripts);
        buffer_free(&entry->text);
        free(entry);
    }
    vec_free(&shelf->entries);
    names_free(&shelf->urls);
}
