// Puts page/recorder.ts into the tab, and takes in its messages.
#include "collector/recorder/recorder.h"

#include <math.h>

#define WORLD "wcause-recorder"
#define BINDING "wcauseRecord"

extern const struct bytes init_recorder_asset;

static void on_message(void *data, struct target *target, const char *method,
                       const cJSON *parameters)
{
    (void)target;
    (void)method;
    struct recorder *recorder = data;
    struct recorded_steps *recorded = &recorder->steps;
    if (!string_equal(json_string_at(parameters, "name"), BINDING))
        return;
    size_t before = recorded->steps.count;
    size_t setup_before = recorded->setup_count;
    cJSON *message = cJSON_Parse(json_string_at(parameters, "payload"));
    recorded_steps_add(recorded, message);
    cJSON_Delete(message);
    if (recorded->steps.count > before) {
        char *news =
            string_format("  %zu. %s", recorded->steps.count, vec_last(&recorded->steps).name);
        recorder->tell(news);
        free(news);
    }
    if (recorded->setup_count > setup_before)
        recorder->tell("The loop starts here. The steps so far will run once, as its setup.");
}

static bool is_done(void *recorder)
{
    return ((const struct recorder *)recorder)->steps.done;
}

bool recorder_run(struct recorder *recorder, struct session *session, const char *target,
                  struct error *error)
{
    const struct target *tab = session_tab(session);
    session_listen(session, "Runtime.bindingCalled", on_message, recorder);
    if (!session_do(session, tab, "Runtime.addBinding",
                    json_object("s:name s:executionContextName", BINDING, WORLD), error) ||
        !session_do(session, tab, "Page.addScriptToEvaluateOnNewDocument",
                    json_object("s:source s:worldName", init_recorder_asset.data, WORLD), error) ||
        !session_open(session, target, NULL, error))
        return false;
    recorder->tell(
        "Recording. Go through the app and back to where you began, then press Done, close the "
        "window or press Ctrl-C.");
    enum wait_result waited = session_wait(session, is_done, recorder, INFINITY, error);
    if (recorder->steps.steps.count > recorder->steps.setup_count)
        return true;
    if (waited != WAIT_FAILED) {
        error_set(error, "no click or key was recorded for the loop, so no script was written");
        error_hint(error, "Open a view of the app, close it again, and then press Done.");
    }
    return false;
}
