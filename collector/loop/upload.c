// Fills a file input, answers a file chooser, or drops files.
#include "collector/loop/upload.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/json_input.h"
#include "collector/loop/input.h"

#define CHOOSER_PATIENCE_SECONDS 5.0

// Whether `code` has `path` as one whole string, whatever is escaped in it.
static bool has_string(const char *code, const char *path)
{
    for (const char *quote = code; (quote = strpbrk(quote, "'\"`")); quote++) {
        const char *at = quote + 1;
        const char *wanted = path;
        for (; *wanted && at[*at == '\\'] == *wanted; wanted++)
            at += 1 + (*at == '\\');
        if (!*wanted && *at == *quote)
            return true;
    }
    return false;
}

// The request comes from the page, which could forge it. So only what the script names is read.
static bool add_file(cJSON *files, const struct script *script, const char *name,
                     struct error *error)
{
    if (!*name || !has_string(script->loader, name))
        return fail(error,
                    "the script does not name the file '%s'\nWrite its path out as one string, so "
                    "that the page cannot ask for other files.",
                    name);
    char *path = string_format("%s%s", *name == '/' ? "" : script->folder, name);
    char *real = access(path, R_OK) == 0 ? realpath(path, NULL) : NULL;
    bool ok = real || fail(error, "cannot open %s: %s", path, strerror(errno));
    if (ok)
        cJSON_AddItemToArray(files, cJSON_CreateString(real));
    free(real);
    free(path);
    return ok;
}

// `found` is the reply that has the input's handle at `path`; it is taken over.
static bool fill(struct session *session, cJSON *found, const char *path, const cJSON *files,
                 struct error *error)
{
    if (!found)
        return false;
    const struct target *tab = session_tab(session);
    const char *handle = json_string_at(found, path);
    // An input that still has the last round's files would send no change event for the same again.
    bool ok =
        session_do(session, tab, "Runtime.callFunctionOn",
                   json_object("s:objectId s:functionDeclaration", handle,
                               "function () { this.value = ''; }\n//# sourceURL=" RUNNER_URL "\n"),
                   error) &&
        session_do(session, tab, "DOM.setFileInputFiles",
                   json_object("s:objectId j:files", handle, cJSON_Duplicate(files, true)), error);
    // The handle would keep the input alive.
    session_post(session, tab, "Runtime.releaseObject", json_object("s:objectId", handle));
    cJSON_Delete(found);
    return ok;
}

static void keep_chooser(void *data, struct target *target, const char *method,
                         const cJSON *parameters)
{
    (void)target;
    (void)method;
    cJSON **chooser = data;
    if (!*chooser)
        *chooser = cJSON_Duplicate(parameters, true);
}

static bool has_chooser(void *data)
{
    return *(cJSON **)data;
}

// Gives the parameters of Page.fileChooserOpened, which the caller deletes.
static cJSON *open_chooser(struct session *session, const cJSON *clicks, struct error *error)
{
    static const char intercept[] = "Page.setInterceptFileChooserDialog";
    cJSON *chooser = NULL;
    session_listen(session, "Page.fileChooserOpened", keep_chooser, &chooser);
    if (session_do(session, session_tab(session), intercept, json_object("b:enabled", true),
                   error) &&
        input_send_mouse(session, clicks, error) &&
        session_wait(session, has_chooser, &chooser,
                     MIN_OF(session_timeout(session), CHOOSER_PATIENCE_SECONDS),
                     error) == WAIT_TIMED_OUT)
        error_set(error, "the target is no file input, and a click on it opened no file chooser\n"
                         "To drop the files on it, add { drop: true }.");
    session_stop_listening(session, keep_chooser, &chooser);
    session_post(session, session_tab(session), intercept, json_object("b:enabled", false));
    return chooser;
}

static bool choose(struct session *session, const cJSON *clicks, const cJSON *files,
                   struct error *error)
{
    cJSON *chooser = open_chooser(session, clicks, error);
    if (!chooser)
        return false;
    double node = json_number_at(chooser, "backendNodeId");
    bool takes_one = string_equal(json_string_at(chooser, "mode"), "selectSingle");
    cJSON_Delete(chooser);
    if (node == 0)
        return fail(error, "the page uses showOpenFilePicker, which DevTools cannot answer");
    if (takes_one && cJSON_GetArraySize(files) > 1)
        return fail(error, "the input takes only one file");
    cJSON *found = session_command(session, session_tab(session), "DOM.resolveNode",
                                   json_object("d:backendNodeId", node), error);
    return fill(session, found, "object.objectId", files, error);
}

static bool drop(struct session *session, const cJSON *input, const cJSON *files,
                 struct error *error)
{
    enum { OPERATION_COPY = 1 };
    static const char *const types[] = {"dragEnter", "dragOver", "drop"};
    for (size_t i = 0; i < LENGTH_OF(types); i++) {
        cJSON *data = json_object("j:items j:files i:dragOperationsMask", cJSON_CreateArray(),
                                  cJSON_Duplicate(files, true), OPERATION_COPY);
        if (!session_do(session, session_tab(session), "Input.dispatchDragEvent",
                        json_object("s:type d:x d:y j:data", types[i], json_number_at(input, "x"),
                                    json_number_at(input, "y"), data),
                        error))
            return false;
    }
    return true;
}

static bool give(struct session *session, const struct realm *page, const cJSON *input,
                 const cJSON *files, struct error *error)
{
    const char *type = json_string_at(input, "type");
    if (string_equal(type, "drop"))
        return drop(session, input, files, error);
    if (string_equal(type, "choose"))
        return choose(session, json_at(input, "events"), files, error);
    cJSON *found = session_command(
        session, page->target, "Runtime.evaluate",
        json_object("s:expression i:contextId", RUNNER ".takeElement()", page->execution_context),
        error);
    return fill(session, found, "result.objectId", files, error);
}

bool upload_perform(const struct script *script, struct session *session, const struct realm *page,
                    const cJSON *input, struct error *error)
{
    cJSON *files = cJSON_CreateArray();
    bool ok = true;
    for (const cJSON *name = json_first_at(input, "files"); ok && name; name = name->next)
        ok = add_file(files, script, json_string_at(name, ""), error);
    ok = ok && give(session, page, input, files, error);
    cJSON_Delete(files);
    return ok;
}
