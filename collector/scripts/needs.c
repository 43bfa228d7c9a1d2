// Finds the scripts that frames are in, and the source maps and debug files that modules name.
#include "collector/scripts/needs.h"

#include "base/hash.h"
#include "base/url.h"
#include "collector/scripts/documents.h"
#include "trace/records.h"

enum { WASM_HEADER_SIZE = 8, MAX_URL_SIZE = 8192, MAX_URLS = 100000 };

static void add_string(struct needs *needs, uint64_t key, struct bytes text)
{
    uint32_t id = map_get_or_set(&needs->string_counts, key, 0) + 1;
    map_set(&needs->string_counts, key, id);
    bool may_be_script = bytes_start_with(text, "http") || bytes_start_with(text, "blob:") ||
                         bytes_start_with(text, "webpack");
    if (may_be_script && text.size < MAX_URL_SIZE && needs->texts.texts.count < MAX_URLS)
        map_set(&needs->url_by_string, hash_combine(key, id), names_intern(&needs->texts, text));
}

// A context's first records come before its realm has its key.
static void glance_at_owner(struct needs *needs, uint64_t key)
{
    const struct session *session = needs->shelf->session;
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(session, i)); i++) {
        if (realm->key == key) {
            live_scripts_glance(needs->live, realm->target);
            return;
        }
    }
    for (size_t i = 0; (realm = session_realm(session, i)); i++)
        if (!realm->key && realm->alive)
            live_scripts_glance(needs->live, realm->target);
}

static void add_frame(struct needs *needs, uint64_t key, struct frame_record frame)
{
    uint32_t url = map_get(&needs->url_by_string, hash_combine(key, frame.url));
    if (!needs->live || frame.module || !frame.line || url == NO_INDEX ||
        map_get(&needs->sought, url) != NO_INDEX)
        return;
    const struct shelved *entry = shelf_entry(needs->shelf, names_text(&needs->texts, url));
    if (entry->has_text || entry->is_loading)
        return;
    if (!entry->is_document)
        map_set(&needs->sought, url, 0);
    // A document gains scripts as it is parsed, so it may need more than one look.
    if (is_after_scripts(entry, frame.line))
        glance_at_owner(needs, key);
}

// The first custom section that holds the URL of a source map or of a debug file.
static struct bytes link_in_module(struct bytes module)
{
    struct cursor cursor = cursor_of(module);
    cursor_bytes(&cursor, WASM_HEADER_SIZE);
    while (cursor_left(&cursor)) {
        bool is_custom = cursor_byte(&cursor) == 0;
        struct cursor section = cursor_of(cursor_sized(&cursor));
        struct bytes name = is_custom ? cursor_sized(&section) : (struct bytes){0};
        if (bytes_are(name, "sourceMappingURL") || bytes_are(name, "external_debug_info"))
            return cursor_sized(&section);
    }
    return (struct bytes){0};
}

// A module's bytes and its URL come in records of their own, in either order.
static void follow_module(struct needs *needs, uint64_t hash)
{
    uint32_t link = map_get(&needs->link_by_module, hash);
    uint32_t url = map_get(&needs->url_by_module, hash);
    if (link != NO_INDEX && url != NO_INDEX)
        shelf_follow(needs->shelf, NULL, names_text(&needs->texts, url),
                     needs->texts.texts.items[link]);
}

// One that was compiled from bytes goes by the URL of the page that made it.
static void add_module(struct needs *needs, uint64_t key, struct module_record module)
{
    uint32_t url = map_get(&needs->url_by_string, hash_combine(key, module.url));
    if (url == NO_INDEX || !url_is_web(names_text(&needs->texts, url)))
        url = map_get(&needs->url_by_string, hash_combine(key, 0));
    if (url != NO_INDEX)
        map_set(&needs->url_by_module, module.hash, url);
    follow_module(needs, module.hash);
}

static void add_module_bytes(struct needs *needs, struct module_bytes_record module)
{
    struct bytes link = link_in_module(module.bytes);
    if (link.size && link.size < MAX_URL_SIZE)
        map_set(&needs->link_by_module, module.hash, names_intern(&needs->texts, link));
    follow_module(needs, module.hash);
}

// No string has the id 0, which stands for the context's own URL.
static void add_context(struct needs *needs, uint64_t key, struct context_record context)
{
    uint32_t url = map_get(&needs->url_by_string, hash_combine(key, context.url));
    if (url != NO_INDEX)
        map_set(&needs->url_by_string, hash_combine(key, 0), url);
}

static void observe(void *data, uint64_t key, struct record *record)
{
    struct needs *needs = data;
    struct cursor payload = record->payload;
    if (record->type == RECORD_STRING)
        add_string(needs, key, string_record_read(&payload).text);
    else if (record->type == RECORD_FRAME)
        add_frame(needs, key, frame_record_read(&payload));
    else if (record->type == RECORD_CONTEXT)
        add_context(needs, key, context_record_read(&payload));
    else if (record->type == RECORD_MODULE)
        add_module(needs, key, module_record_read(&payload));
    else if (record->type == RECORD_MODULE_BYTES)
        add_module_bytes(needs, module_bytes_record_read(&payload));
}

void needs_start(struct needs *needs, struct shelf *shelf, struct live_scripts *live)
{
    needs->shelf = shelf;
    needs->live = live;
    session_observe(shelf->session, observe, needs);
}

void needs_free(struct needs *needs)
{
    if (needs->shelf)
        session_stop_observing(needs->shelf->session, observe, needs);
    map_free(&needs->string_counts);
    names_free(&needs->texts);
    map_free(&needs->url_by_string);
    map_free(&needs->link_by_module);
    map_free(&needs->url_by_module);
    map_free(&needs->sought);
}
