// Puts page/recorder.ts into the tab, and takes in its messages.
#include "collector/recorder/recorder.h"

#include <math.h>

#include "collector/recorder/uploads.h"

#define WORLD "wcause-recorder"
#define BINDING "wcauseRecord"

extern const struct bytes init_recorder_asset;

struct recording {
    struct recorder *recorder;
    struct uploads uploads;
    char *told; // the last step, as the user was told of it
};

// A step that has turned out to be something else is told again, under its number.
static void tell_of_last_step(struct recording *recording)
{
    const struct recorded_steps *recorded = &recording->recorder->steps;
    if (recorded->steps.count == 0)
        return;
    char *news = string_format("  %zu. %s", recorded->steps.count, vec_last(&recorded->steps).name);
    if (!recording->told || !string_equal(news, recording->told))
        recording->recorder->tell(news);
    free(recording->told);
    recording->told = news;
}

static void on_message(void *data, struct target *target, const char *method,
                       const cJSON *parameters)
{
    (void)target;
    (void)method;
    struct recording *recording = data;
    struct recorder *recorder = recording->recorder;
    struct recorded_steps *recorded = &recorder->steps;
    if (!string_equal(json_string_at(parameters, "name"), BINDING))
        return;
    size_t setup_before = recorded->setup_count;
    cJSON *message = cJSON_Parse(json_string_at(parameters, "payload"));
    recorded_steps_add(recorded, message);
    uploads_note(&recording->uploads, recorded, message,
                 (int)json_number_at(parameters, "executionContextId"));
    cJSON_Delete(message);
    tell_of_last_step(recording);
    if (recorded->setup_count > setup_before)
        recorder->tell("The loop starts here. The steps so far will run once, as its setup.");
}

static bool needs_us(void *data)
{
    const struct recording *recording = data;
    return recording->recorder->steps.done || uploads_are_waiting(&recording->uploads);
}

static bool record(struct recording *recording, struct session *session, const char *target,
                   struct error *error)
{
    struct recorder *recorder = recording->recorder;
    const struct target *tab = session_tab(session);
    if (!session_do(session, tab, "Runtime.addBinding",
                    json_object("s:name s:executionContextName", BINDING, WORLD), error) ||
        !session_do(session, tab, "Page.addScriptToEvaluateOnNewDocument",
                    json_object("s:source s:worldName", init_recorder_asset.data, WORLD), error) ||
        !session_open(session, target, NULL, error))
        return false;
    recorder->tell(
        "Recording. Go through the app and back to where you began, then press Done, close the "
        "window or press Ctrl-C.");
    enum wait_result waited;
    do {
        waited = session_wait(session, needs_us, recording, INFINITY, error);
        uploads_serve(&recording->uploads, &recorder->steps, recorder->folder);
    } while (waited == WAIT_DONE && !recorder->steps.done);
    if (recorder->steps.steps.count > recorder->steps.setup_count)
        return true;
    if (waited != WAIT_FAILED) {
        error_set(error, "no click or key was recorded for the loop, so no script was written");
        error_hint(error, "Open a view of the app, close it again, and then press Done.");
    }
    return false;
}

bool recorder_run(struct recorder *recorder, struct session *session, const char *target,
                  struct error *error)
{
    struct recording recording = {recorder};
    session_listen(session, "Runtime.bindingCalled", on_message, &recording);
    uploads_start(&recording.uploads, session);
    bool ok = record(&recording, session, target, error);
    uploads_stop(&recording.uploads);
    session_stop_listening(session, on_message, &recording);
    free(recording.told);
    return ok;
}
