// Lists scripts and reads their source through the DevTools Debugger domain.
#include "collector/scripts/live_scripts.h"

#include "base/credentials.h"

static const double PATIENCE_SECONDS = 1;

static void on_script(void *data, struct target *target, const char *method,
                      const cJSON *parameters)
{
    (void)method;
    struct live_scripts *live = data;
    // The lines of a script inside a document count from the document's start.
    bool is_embedded =
        json_number_at(parameters, "startLine") || json_number_at(parameters, "startColumn");
    if (is_embedded && !json_bool_at(parameters, "hasSourceURL"))
        return;
    char *url = url_without_credentials(json_string_at(parameters, "url"));
    uint32_t index = names_intern(&live->urls, bytes_of(url));
    vec_resize(&live->scripts, live->urls.texts.count);
    live->scripts.items[index] = (struct live_script){
        target, arena_string(&live->urls.arena, json_string_at(parameters, "scriptId"))};
    free(url);
}

static void list_scripts(struct live_scripts *live, struct session *session)
{
    live->session = session;
    session_listen(session, "Debugger.scriptParsed", on_script, live);
    const struct target *target;
    for (size_t i = 0; (target = session_target(session, i)); i++) {
        struct error unused;
        if (!target->alive || !session_responds(session, target, PATIENCE_SECONDS) ||
            !session_do(session, target, "Debugger.enable", NULL, &unused))
            continue;
        session_post(session, target, "Debugger.setSkipAllPauses", json_object("b:skip", true));
        vec_push(&live->debugged, target);
    }
    session_stop_listening(session, on_script, live);
}

bool live_scripts_read(struct live_scripts *live, struct session *session, const char *url,
                       struct buffer *source)
{
    if (!live->session)
        list_scripts(live, session);
    uint32_t index = names_find(&live->urls, bytes_of(url));
    if (index == NO_INDEX)
        return false;
    struct live_script script = live->scripts.items[index];
    struct error unused;
    cJSON *result = session_command(session, script.target, "Debugger.getScriptSource",
                                    json_object("s:scriptId", script.id), &unused);
    bool found = result != NULL;
    buffer_text(source, json_string_at(result, "scriptSource"));
    cJSON_Delete(result);
    return found;
}

void live_scripts_free(struct live_scripts *live)
{
    for (size_t i = 0; i < live->debugged.count; i++)
        session_post(live->session, live->debugged.items[i], "Debugger.disable", NULL);
    vec_free(&live->debugged);
    vec_free(&live->scripts);
    names_free(&live->urls);
}
