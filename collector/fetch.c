// Takes a picture of the tab.
#include "base/text.h"
#include "collector/state.h"

bool session_screenshot(struct session *session, struct buffer *png, struct error *error)
{
    cJSON *result = session_command(session, session->tab, "Page.captureScreenshot", NULL, error);
    bool ok = result && (base64_decode(png, bytes_of(json_string_at(result, "data"))) ||
                         fail(error, "the browser sent a malformed screenshot"));
    cJSON_Delete(result);
    return ok;
}
