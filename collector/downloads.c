// Our own browser is told to refuse downloads. In one that we joined, that setting is shared with
// the user's tabs and with any other driver, so there our tab's downloads are stopped one by one.
#include "collector/downloads.h"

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
    session_post(session, session_tab(session), "Page.addScriptToEvaluateOnNewDocument",
                 json_object("s:source s:worldName", STOP_LINKS, "wcause-downloads"));
}
