// Works with page/files.ts, through the DOM domain of DevTools.
#include "collector/recorder/uploads.h"

#include <stdlib.h>

#include "base/json_input.h"

static void on_chooser(void *data, struct target *target, const char *method,
                       const cJSON *parameters)
{
    (void)target;
    (void)method;
    ((struct uploads *)data)->chooser = json_number_at(parameters, "backendNodeId");
}

void uploads_start(struct uploads *uploads, struct session *session)
{
    uploads->session = session;
    uploads->unknown_files = cJSON_CreateArray();
    session_listen(session, "Page.fileChooserOpened", on_chooser, uploads);
    session_post(session, session_tab(session), "Page.enable",
                 json_object("b:enableFileChooserOpenedEvent", true));
}

void uploads_note(struct uploads *uploads, const struct recorded_steps *recorded,
                  const cJSON *message, int context)
{
    if (!json_at(message, "code") || recorded->steps.count == 0)
        return;
    uploads->context = context;
    for (const cJSON *file = json_first_at(message, "files"); file; file = file->next)
        cJSON_AddItemToArray(
            uploads->unknown_files,
            json_object("d:step i:context d:index s:name", (double)recorded->steps.count - 1,
                        context, json_number_at(file, "index"), json_string_at(file, "name")));
}

bool uploads_are_waiting(const struct uploads *uploads)
{
    return uploads->chooser != 0 || uploads->unknown_files->child;
}

// Gives the reply, or NULL: the page may have gone by now.
static cJSON *ask(struct uploads *uploads, const char *method, cJSON *parameters)
{
    struct error ignored;
    return session_command(uploads->session, session_tab(uploads->session), method, parameters,
                           &ignored);
}

static void show_chooser_to_recorder(struct uploads *uploads)
{
    cJSON *node =
        json_object("d:backendNodeId i:executionContextId", uploads->chooser, uploads->context);
    uploads->chooser = 0;
    cJSON *input = ask(uploads, "DOM.resolveNode", node);
    if (input)
        cJSON_Delete(ask(uploads, "Runtime.callFunctionOn",
                         json_object("s:objectId s:functionDeclaration",
                                     json_string_at(input, "object.objectId"),
                                     "function () { wcauseOnChooser(this); }")));
    cJSON_Delete(input);
}

// Canonical, or NULL.
static char *path_of(struct uploads *uploads, const cJSON *file)
{
    char *expression = string_format("wcauseFiles[%.0f]", json_number_at(file, "index"));
    cJSON *handle =
        ask(uploads, "Runtime.evaluate",
            json_object("s:expression d:contextId", expression, json_number_at(file, "context")));
    cJSON *info = ask(uploads, "DOM.getFileInfo",
                      json_object("s:objectId", json_string_at(handle, "result.objectId")));
    char *path = realpath(json_string_at(info, "path"), NULL);
    cJSON_Delete(info);
    cJSON_Delete(handle);
    free(expression);
    return path;
}

static void add_path(struct uploads *uploads, struct recorded_steps *recorded, const cJSON *file,
                     const char *folder)
{
    char *real = path_of(uploads, file);
    const char *path = real ? real : json_string_at(file, "name");
    if (real && folder && string_starts_with(real, folder) && real[strlen(folder)] == '/')
        path += strlen(folder) + 1;
    size_t step = (size_t)json_number_at(file, "step");
    if (step < recorded->steps.count)
        recorded_step_add_path(&recorded->steps.items[step], path);
    if (!real)
        names_intern(
            &recorded->warnings,
            bytes_of(arena_format(&recorded->arena,
                                  "put a copy of %s beside the script, which uploads it", path)));
    free(real);
}

void uploads_serve(struct uploads *uploads, struct recorded_steps *recorded, const char *folder)
{
    if (uploads->chooser != 0)
        show_chooser_to_recorder(uploads);
    for (cJSON *file; (file = cJSON_DetachItemFromArray(uploads->unknown_files, 0));) {
        add_path(uploads, recorded, file, folder);
        cJSON_Delete(file);
    }
}

void uploads_stop(struct uploads *uploads)
{
    session_stop_listening(uploads->session, on_chooser, uploads);
    cJSON_Delete(uploads->unknown_files);
}
