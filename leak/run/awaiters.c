// Asks the browser's inspector for the calls that were waiting when a sampled stack was taken.
//
// A library that queues its work, or was compiled from `async` to generators, runs it with no frame
// of the app on the stack. Only the inspector follows such promises, and it shows them only with a
// console message, which the agent therefore writes (agent/heap/pools.ts).
#include "leak/run/awaiters.h"

#include "base/url.h"
#include "leak/fields.h"

enum { DEPTH = 48, FRAMES = 24 };

static const char MESSAGE[] = "wcause stack";

void awaiters_switch(struct session *session, const struct realm *realm, bool on)
{
    session_post(session, realm->target, "Runtime.setMaxCallStackSizeToCapture",
                 json_object("i:size", on ? FRAMES : 0));
    session_post(session, realm->target, "Debugger.setAsyncCallStackDepth",
                 json_object("i:maxDepth", on ? DEPTH : 0));
}

// Wasm frames would be those of the rewritten module.
static bool is_shown(const char *url)
{
    return *url && !url_has_scheme(url, "wcause:") && !url_has_scheme(url, "wasm:");
}

static struct frame frame_of(const cJSON *call)
{
    return (struct frame){json_string_at(call, "functionName"), json_string_at(call, "url"),
                          (uint32_t)json_number_at(call, "lineNumber") + 1,
                          (uint32_t)json_number_at(call, "columnNumber") + 1};
}

static const cJSON *argument(const cJSON *parameters, int index)
{
    return cJSON_GetArrayItem(json_at(parameters, "args"), index);
}

void awaiters_note(void *session, struct target *target, const char *method,
                   const cJSON *parameters)
{
    (void)target;
    (void)method;
    if (!string_equal(json_string_at(argument(parameters, 0), "value"), MESSAGE))
        return;

    VEC(struct frame) frames = {0};
    for (const cJSON *part = json_at(parameters, "stackTrace.parent"); part;
         part = json_at(part, "parent")) {
        const cJSON *call;
        cJSON_ArrayForEach (call, json_at(part, "callFrames")) {
            if (is_shown(json_string_at(call, "url")))
                vec_push(&frames, frame_of(call));
        }
    }
    struct buffer field = {0};
    struct buffer records = {0};
    field_add_frames(&field, (struct stack){frames.items, frames.count});
    awaiters_record_write(&records, (struct awaiters_record){
                                        (uint64_t)json_number_at(argument(parameters, 1), "value"),
                                        (uint64_t)json_number_at(argument(parameters, 2), "value"),
                                        buffer_bytes(&field)});
    session_write(session, buffer_bytes(&records));
    buffer_free(&records);
    buffer_free(&field);
    vec_free(&frames);
}
