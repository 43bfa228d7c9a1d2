// Turns the Debugger domain on, asks for the scripts that it lists, and turns it off.
#include "collector/scripts/live_scripts.h"

#include "base/json_input.h"
#include "base/url.h"

static const double PATIENCE_SECONDS = 1;

struct listed {
    struct glance *glance;
    const char *id;
    const char *url;
    const char *map_link;
    uint32_t line;
    uint32_t column;
    bool has_own_name;
};

struct glance {
    struct live_scripts *live;
    const struct target *target;
    struct arena arena;
    VEC(struct listed *) listed;
    struct names seen_ids;
    bool is_listing;
    bool is_open;
    bool is_wanted_again;
    bool is_awaited;
};

static struct glance *find_glance(const struct live_scripts *live, const struct target *target)
{
    for (size_t i = 0; i < live->glances.count; i++)
        if (live->glances.items[i]->target == target)
            return live->glances.items[i];
    return NULL;
}

// Ids begin anew in each process that a tab moves to, so the hash of the text goes with them.
static bool is_new(struct glance *glance, const cJSON *script)
{
    char *key =
        string_format("%s %s", json_string_at(script, "scriptId"), json_string_at(script, "hash"));
    size_t count = glance->seen_ids.texts.count;
    bool is_unseen = names_intern(&glance->seen_ids, bytes_of(key)) == count;
    free(key);
    return is_unseen;
}

static void on_script(void *data, struct target *target, const char *method, const cJSON *script)
{
    (void)method;
    struct live_scripts *live = data;
    struct glance *glance = find_glance(live, target);
    const char *url = json_string_at(script, "url");
    if (!glance || !glance->is_listing || !*url || url_has_scheme(url, "wcause:") ||
        string_equal(json_string_at(script, "scriptLanguage"), "WebAssembly"))
        return;
    struct shelved *entry = shelf_entry(live->shelf, url);
    bool has_own_name = json_bool_at(script, "hasSourceURL");
    if ((entry->has_text && !has_own_name) || !is_new(glance, script))
        return;
    struct listed *listed = arena_new(&glance->arena, 1, sizeof *listed);
    const char *map_link = json_string_at(script, "sourceMapURL");
    *listed = (struct listed){
        glance,
        arena_string(&glance->arena, json_string_at(script, "scriptId")),
        arena_string(&glance->arena, url),
        url_has_scheme(map_link, "data:") ? NULL : arena_string(&glance->arena, map_link),
        (uint32_t)json_count_at(script, "startLine", UINT32_MAX),
        (uint32_t)json_count_at(script, "startColumn", UINT32_MAX),
    };
    // The lines of a script inside a document count from the document's start.
    entry->is_document |= !has_own_name && (listed->line || listed->column);
    listed->has_own_name = has_own_name;
    vec_push(&glance->listed, listed);
}

static void on_source(void *data, const cJSON *result, const char *failure)
{
    (void)failure;
    const struct listed *listed = data;
    struct shelf *shelf = listed->glance->live->shelf;
    struct buffer text = {0};
    if (result && append_reply_bytes(&text, result, "scriptSource")) {
        struct script_copy script = {listed->glance->target, listed->url, listed->url,
                                     listed->map_link, buffer_bytes(&text)};
        // A handler that a script gave to an element has the document's URL, but no place in it.
        const struct target *target = listed->glance->target;
        bool is_in_document =
            shelf_entry(shelf, listed->url)->is_document ||
            (target_has_documents(target) && string_equal(target->url, listed->url));
        if (listed->has_own_name || !is_in_document)
            shelf_add_script(shelf, script);
        else if (listed->line || listed->column)
            shelf_add_embedded(shelf, script, listed->line, listed->column);
    }
    buffer_free(&text);
}

static void on_disabled(void *data, const cJSON *result, const char *failure)
{
    (void)result, (void)failure;
    struct glance *glance = data;
    glance->is_open = false;
    if (glance->is_wanted_again)
        live_scripts_glance(glance->live, glance->target);
}

static void on_listed(void *data, const cJSON *result, const char *failure)
{
    (void)failure;
    struct glance *glance = data;
    struct calls *calls = &glance->live->calls;
    glance->is_listing = false;
    glance->is_open = result != NULL;
    for (size_t i = 0; result && i < glance->listed.count; i++)
        calls_send(calls, glance->target, "Debugger.getScriptSource",
                   json_object("s:scriptId", glance->listed.items[i]->id), on_source,
                   glance->listed.items[i]);
    glance->listed.count = 0;
    if (result)
        calls_send(calls, glance->target, "Debugger.disable", NULL, on_disabled, glance);
}

void live_scripts_glance(struct live_scripts *live, const struct target *target)
{
    if (!target->alive || target->awaits_agent)
        return;
    struct glance *glance = find_glance(live, target);
    if (!glance) {
        glance = memory_new(1, sizeof *glance);
        *glance = (struct glance){live, target};
        vec_push(&live->glances, glance);
    }
    glance->is_wanted_again = glance->is_open && !glance->is_listing;
    if (glance->is_open)
        return;
    glance->is_open = glance->is_listing = true;
    calls_send(&live->calls, target, "Debugger.enable", NULL, on_listed, glance);
    session_post(live->shelf->session, target, "Debugger.setSkipAllPauses",
                 json_object("b:skip", true));
}

static bool are_over(void *data)
{
    const struct live_scripts *live = data;
    for (size_t i = 0; i < live->glances.count; i++)
        if (live->glances.items[i]->is_awaited && live->glances.items[i]->is_open)
            return false;
    return true;
}

void live_scripts_read_all(struct live_scripts *live)
{
    struct session *session = live->shelf->session;
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        if (!target->alive || !session_responds(session, target, PATIENCE_SECONDS))
            continue;
        live_scripts_glance(live, target);
        struct glance *glance = find_glance(live, target);
        if (glance)
            glance->is_awaited = true;
    }
    await_quietly(session, are_over, live, session_timeout(session));
}

void live_scripts_start(struct live_scripts *live, struct shelf *shelf)
{
    live->shelf = shelf;
    calls_start(&live->calls, shelf->session);
    session_listen(shelf->session, "Debugger.scriptParsed", on_script, live);
}

void live_scripts_free(struct live_scripts *live)
{
    session_stop_listening(live->shelf->session, on_script, live);
    calls_free(&live->calls);
    for (size_t i = 0; i < live->glances.count; i++) {
        struct glance *glance = live->glances.items[i];
        arena_free(&glance->arena);
        names_free(&glance->seen_ids);
        vec_free(&glance->listed);
        free(glance);
    }
    vec_free(&live->glances);
}
