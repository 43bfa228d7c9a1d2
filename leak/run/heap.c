// Measures a live heap, and reaches the objects that its snapshots name.
#include "leak/run/heap.h"

#include "base/file.h"

#include "leak/run/capture.h"
#include "leak/run/lookup.h"

// A large app has thousands of arrays of numbers, and each takes several commands to find. The
// limit is no time, so that a slow machine sees as much as a fast one.
enum { COMMANDS_FOR_HANDLES = 16000, LEAST_HANDLES = 64 };

// Holes and slots that were emptied are no items; but a very long array is not searched for them.
static const char COUNT_ITEMS[] =
    "function () {"
    "  if (!Array.isArray(this)) return this.size;"
    "  let holes = 0;"
    "  for (let i = 0; i < this.length && i < 1e5; i++) holes += this[i] == null;"
    "  return this.length - holes;"
    "}";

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
            !session_do(heap->session, target, method, parameters ? cJSON_Parse(parameters) : NULL,
                        error) &&
            target->alive)
            return false;
    }
    return true;
}

bool heap_has_realm(const struct heap *heap, const struct realm *realm)
{
    return realm->alive && heap_has_target(heap, realm->target);
}

static size_t count_realms(const struct heap *heap)
{
    size_t count = 0;
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(heap->session, i)); i++)
        count += heap_has_realm(heap, realm);
    return count;
}

static struct handle find_object(struct heap *heap, uint32_t node, bool may_import)
{
    if (!heap->routes.arrivals)
        heap->routes = routes_find(&heap->finder);
    struct route route = routes_to(&heap->routes, node);
    // In a realm that does not have the module yet, an import would run it.
    if (route.start == START_MODULE && !(may_import && count_realms(heap) == 1))
        route.steps.count = 0;
    struct handle handle = {0};
    const struct realm *realm;
    for (size_t i = 0; !handle.object && (realm = session_realm(heap->session, i)); i++) {
        if (heap_has_realm(heap, realm))
            handle = (struct handle){realm->target,
                                     lookup_object(heap->session, realm, &heap->finder.snapshot,
                                                   &route, &heap->lookup_cost)};
    }
    vec_free(&route.steps);
    return handle;
}

static cJSON *call_on(const struct heap *heap, struct handle handle, const char *function)
{
    struct error error;
    if (!handle.object)
        return NULL;
    return session_command(heap->session, handle.target, "Runtime.callFunctionOn",
                           json_object("s:objectId s:functionDeclaration b:returnByValue b:silent",
                                       handle.object, function, true, true),
                           &error);
}

void heap_call(struct heap *heap, uint32_t node, const char *function)
{
    struct handle handle = find_object(heap, node, true);
    cJSON_Delete(call_on(heap, handle, function));
    free(handle.object);
}

static uint32_t ask_size(void *data, uint32_t node)
{
    struct heap *heap = data;
    uint32_t id = heap->finder.snapshot.ids[node];
    uint32_t index = map_get(&heap->handle_by_id, id);
    if (index == NO_INDEX) {
        if (heap->handles.count >= LEAST_HANDLES && heap->lookup_cost > COMMANDS_FOR_HANDLES) {
            heap->lacks_handles = true;
            return NO_INDEX;
        }

        index = (uint32_t)heap->handles.count;
        vec_push(&heap->handles, find_object(heap, node, false));
        map_set(&heap->handle_by_id, id, index);
    }
    cJSON *reply = call_on(heap, heap->handles.items[index], COUNT_ITEMS);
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
    routes_free(&heap->routes);
    // A worker may go at any time, and its last snapshot is then all that we have.
    if (heap_target(heap) == session_tab(heap->session))
        finder_release(&heap->finder);
    struct snapshot snapshot;
    if (!capture_and_copy(heap->session, heap_target(heap), CAPTURE_PLAIN, file.stream, &snapshot,
                          error)) {
        output_discard(&file);
        return false;
    }
    finder_add(&heap->finder, &snapshot, round, (struct size_source){ask_size, heap});
    return !path || output_commit(&file, error);
}

void heap_forget(struct heap *heap)
{
    routes_free(&heap->routes);
    finder_free(&heap->finder);
    heap->finder = (struct finder){0};
    heap->is_settled = false;
    map_free(&heap->handle_by_id);
    for (size_t i = 0; i < heap->handles.count; i++)
        free(heap->handles.items[i].object);
    vec_free(&heap->handles);
}

void heap_free(struct heap *heap)
{
    heap_forget(heap);
    free(heap->isolate);
    vec_free(&heap->targets);
    vec_free(&heap->findings.all);
    free(heap);
}
