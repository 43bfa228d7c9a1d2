// Our own browser is told to refuse downloads. In one that we joined, that setting is shared with
// the user's tabs and with any other driver, so there our tab's downloads are stopped one by one.
#include "collector/downloads.h"

#include <strings.h>

// A small file is saved before it can be cancelled. This stops a link before its download begins.
static const char STOP_LINKS[] = "globalThis.navigation?.addEventListener('navigate', (event) => {"
                                 "  if (event.downloadRequest !== null) event.preventDefault();"
                                 "});\n//# sourceURL=wcause://downloads";

static void cancel_download(void *session, struct target *target, const char *method,
                            const cJSON *parameters)
{
    (void)target;
    (void)method;
    session_post(session, NULL, "Browser.cancelDownload",
                 json_object("s:guid", json_string_at(parameters, "guid")));
}

static bool is_download(const cJSON *headers)
{
    const cJSON *header;
    cJSON_ArrayForEach (header, headers) {
        if (strcasecmp(json_string_at(header, "name"), "Content-Disposition") == 0 &&
            strncasecmp(json_string_at(header, "value"), "attachment", strlen("attachment")) == 0)
            return true;
    }
    return false;
}

// Likewise for a file that a server sends in place of a document.
static void stop_response(void *session, struct target *target, const char *method,
                          const cJSON *parameters)
{
    (void)method;
    if (!target)
        return;
    double status = json_number_at(parameters, "responseStatusCode");
    bool stops = status == 200 && is_download(json_at(parameters, "responseHeaders"));
    session_post(session, target, stops ? "Fetch.failRequest" : "Fetch.continueRequest",
                 json_object("s:requestId s:errorReason", json_string_at(parameters, "requestId"),
                             stops ? "Aborted" : NULL));
}

static void stop_in_tab(struct session *session, const struct target *tab)
{
    session_post(session, tab, "Page.addScriptToEvaluateOnNewDocument",
                 json_object("s:source s:worldName", STOP_LINKS, "wcause-downloads"));
    cJSON *patterns = cJSON_CreateArray();
    cJSON_AddItemToArray(patterns,
                         json_object("s:resourceType s:requestStage", "Document", "Response"));
    session_listen(session, "Fetch.requestPaused", stop_response, session);
    session_post(session, tab, "Fetch.enable", json_object("j:patterns", patterns));
}

void downloads_contain(struct session *session)
{
    const struct session_settings *settings = session_settings(session);
    if (settings->is_attended || settings->no_tab)
        return;
    if (!settings->browser.attach) {
        session_post(session, NULL, "Browser.setDownloadBehavior",
                     json_object("s:behavior", "deny"));
        return;
    }
    session_listen(session, "Page.downloadWillBegin", cancel_download, session);
    stop_in_tab(session, session_tab(session));
}
