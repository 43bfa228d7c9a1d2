// Measures a live heap, and reaches the objects that its snapshots name.
#include "cli/leak/heap.h"

#include "base/file.h"
#include "cli/leak/capture.h"
#include "collector/reactor.h"

// To find an object by its id, the browser walks the whole heap.
static const double SECONDS_FOR_HANDLES = 4;

struct target *heap_target(const struct heap *heap)
{
    for (size_t i = 0; i < heap->targets.count; i++) {
        if (heap->targets.items[i]->alive)
            return heap->targets.items[i];
    }
    return NULL;
}

bool heap_has_target(const struct heap *heap, const struct target *target)
{
    for (size_t i = 0; i < heap->targets.count; i++) {
        if (target == heap->targets.items[i])
            return true;
    }
    return false;
}

bool heap_command(const struct heap *heap, const char *method, const char *parameters,
                  struct error *error)
{
    for (size_t i = 0; i < heap->targets.count; i++) {
        const struct target *target = heap->targets.items[i];
        if (target->alive &&
            !session_do(heap->session, target, method, parameters ? cJSON_Parse(parameters) : NULL, error) &&
            target->alive)
            return false;
    }
    return true;
}

// An object can be had only through the target whose frames made it.
static struct handle find_object(const struct heap *heap, uint32_t id, struct error *error)
{
    char text[16];
    snprintf(text, sizeof text, "%u", id);
    struct handle handle = {0};
    error_set(error, "its page or worker is gone");
    const struct snapshot *snapshot = &heap->finder.snapshot;
    for (uint32_t i = 0; i < snapshot->string_starts.count; i++) {
        // The browser crashes in the search if there is a table of functions.
        if (string_starts_with(snapshot_string(snapshot, i), "system / Wasm") &&
            !strstr(snapshot_string(snapshot, i), "Tag") && !strstr(snapshot_string(snapshot, i), "Null"))
            return handle;
    }
    for (size_t i = 0; i < heap->targets.count && !handle.object; i++) {
        handle.target = heap->targets.items[i];
        cJSON *reply = handle.target->alive
                           ? session_command(heap->session, handle.target, "HeapProfiler.getObjectByHeapObjectId",
                                             json_object("s:objectId", text), error)
                           : NULL;
        if (reply)
            handle.object = string_copy(json_string_at(reply, "result.objectId"));
        cJSON_Delete(reply);
    }
    return handle;
}

static cJSON *call_on(const struct heap *heap, struct handle handle, const char *function, struct error *error)
{
    if (!handle.object)
        return NULL;
    return session_command(heap->session, handle.target, "Runtime.callFunctionOn",
                           json_object("s:objectId s:functionDeclaration b:returnByValue b:silent",
                                       handle.object, function, true, true),
                           error);
}

bool heap_call(struct heap *heap, uint32_t id, const char *function, struct error *error)
{
    struct handle handle = find_object(heap, id, error);
    cJSON *reply = call_on(heap, handle, function, error);
    bool good = reply && (!json_at(reply, "exceptionDetails") ||
                          fail(error, "%s", json_string_at(reply, "result.description")));
    if (handle.object)
        session_post(heap->session, handle.target, "Runtime.releaseObject", json_object("s:objectId", handle.object));
    cJSON_Delete(reply);
    free(handle.object);
    return good;
}

static uint32_t ask_size(void *data, uint32_t id)
{
    struct heap *heap = data;
    struct error error;
    uint32_t index = map_get(&heap->handle_by_id, id);
    if (index == NO_INDEX) {
        if (heap->seconds_on_handles > SECONDS_FOR_HANDLES) {
            heap->lacks_handles = true;
            return NO_INDEX;
        }
        double start = clock_now();
        index = (uint32_t)heap->handles.count;
        vec_push(&heap->handles, find_object(heap, id, &error));
        map_set(&heap->handle_by_id, id, index);
        heap->seconds_on_handles += clock_now() - start;
    }
    cJSON *reply = call_on(heap, heap->handles.items[index],
                           "function () { return Array.isArray(this) ? this.length : this.size; }", &error);
    const cJSON *size = json_at(reply, "result.value");
    bool is_count = cJSON_IsNumber(size) && size->valuedouble >= 0 && size->valuedouble < INT32_MAX;
    uint32_t count = is_count ? (uint32_t)size->valuedouble : NO_INDEX;
    cJSON_Delete(reply);
    return count;
}

bool heap_measure(struct heap *heap, unsigned round, const char *path, struct error *error)
{
    struct output file = {0};
    if (path && !output_open(&file, path, OUTPUT_PRIVATE, error))
        return false;
    uint32_t nodes_before = heap->finder.snapshot.node_count;
    unsigned since = nodes_before > 0 ? round - vec_last(&heap->finder.growth.rounds) : 0;
    double start = clock_now();
    // A worker may go at any time, and its last snapshot is then all that we have.
    if (heap_target(heap) == session_tab(heap->session))
        finder_release(&heap->finder);
    struct snapshot snapshot;
    if (!capture_and_copy(heap->session, heap_target(heap), CAPTURE_PLAIN, file.stream, &snapshot, error)) {
        output_discard(&file);
        return false;
    }
    double new_part = 1 - (double)nodes_before / snapshot.node_count;
    heap->slowdown = since > 0 && new_part > 0 ? (clock_now() - start) * new_part / since : 0;
    finder_add(&heap->finder, &snapshot, round, (struct size_source){ask_size, heap});
    return !path || output_commit(&file, error);
}

void heap_free(struct heap *heap)
{
    free(heap->isolate);
    vec_free(&heap->targets);
    finder_free(&heap->finder);
    vec_free(&heap->findings.all);
    map_free(&heap->handle_by_id);
    for (size_t i = 0; i < heap->handles.count; i++)
        free(heap->handles.items[i].object);
    vec_free(&heap->handles);
    free(heap);
}
