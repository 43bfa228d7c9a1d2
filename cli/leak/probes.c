// Chooses a probe for each leak root.
#include "cli/leak/probes.h"

#include "leak/js/paths.h"

extern const struct bytes leak_probes_asset;

enum {
    // Each costs the browser a walk of the heap.
    MOST_WATCHED = 64,
    // A note's number must fit in an edge's label.
    NOTE_BITS = 15,
    MOST_REALMS = 1 << (32 - REFERENCE_TYPE_BITS - NOTE_BITS),
};

static bool has_realm(const struct heap *heap, const struct realm *realm)
{
    return realm->alive && heap_has_target(heap, realm->target);
}

static void install(const struct heap *heap)
{
    const struct realm *realm;
    for (size_t i = 0, count = 0; count < MOST_REALMS && (realm = session_realm(heap->session, i)); i++) {
        if (!has_realm(heap, realm))
            continue;
        char *source = string_format("const " PROBES_VARIABLE " = (function (FIRST_NOTE) {'use strict';%.*s;return {...bundle};})(%zu);\n"
                                     "//# sourceURL=wcause://probes",
                                     (int)leak_probes_asset.size, (const char *)leak_probes_asset.data, count++ << NOTE_BITS);
        struct error error;
        cJSON_Delete(session_evaluate(heap->session, realm, source, &error));
        free(source);
    }
}

cJSON *probes_call(const struct heap *heap, const char *name)
{
    cJSON *all = cJSON_CreateArray();
    char *source = string_format(PROBES_VARIABLE ".%s()", name);
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(heap->session, i)); i++) {
        struct error error;
        cJSON *list = has_realm(heap, realm) ? session_evaluate(heap->session, realm, source, &error) : NULL;
        while (cJSON_IsArray(list) && list->child)
            cJSON_AddItemToArray(all, cJSON_DetachItemViaPointer(list, list->child));
        cJSON_Delete(list);
    }
    free(source);
    return all;
}

static bool call_probe(struct heap *heap, uint32_t id, const char *name, const char *arguments, uint32_t leak)
{
    char *function = string_format("function () { " PROBES_VARIABLE ".%s(%s, %u); }", name, arguments, leak);
    struct error error;
    bool placed = heap_call(heap, id, function, &error);
    free(function);
    return placed;
}

static bool watch_property(struct heap *heap, const struct finding *finding)
{
    const struct owners *owners = &heap->finder.owners;
    const struct owner *holder = &owners->all.items[owners->all.items[finding->owner].parent];
    uint32_t label = owners->places.items[finding->owner].label;
    if (label_type(label) != REFERENCE_PROPERTY || !(holder->flags & OWNER_OLD))
        return false;
    cJSON *name = cJSON_CreateStringReference(snapshot_string(owners->snapshot, label_value(label)));
    char *quoted = cJSON_PrintUnformatted(name);
    char *arguments = string_format("this, %s", quoted);
    bool placed = call_probe(heap, holder->id, "watchProperty", arguments, finding->leak);
    free(arguments);
    cJSON_free(quoted);
    cJSON_Delete(name);
    return placed;
}

static bool watch(struct heap *heap, const struct finding *finding)
{
    const struct owner *root = &heap->finder.owners.all.items[finding->owner];
    if (!(root->flags & OWNER_OLD))
        return watch_property(heap, finding);
    if (root->role == ROLE_DOM || root->role == ROLE_DETACHED)
        return call_probe(heap, root->id, "watchChildren", "this", finding->leak);
    return root->role == ROLE_OBJECT && !owner_is_global(&heap->finder.owners, finding->owner) &&
           call_probe(heap, root->id, "watchObject", "this", finding->leak);
}

void probes_place(struct heap *heap)
{
    install(heap);
    bool has_callbacks = false;
    size_t watched = 0;
    for (size_t i = 0; i < heap->findings.all.count; i++) {
        const struct finding *finding = &heap->findings.all.items[i];
        if (heap->finder.owners.all.items[finding->owner].role == ROLE_BROWSER)
            has_callbacks = true;
        else if (watched < MOST_WATCHED)
            watched += watch(heap, finding);
    }
    if (has_callbacks)
        cJSON_Delete(probes_call(heap, "watchCallbacks"));
}

struct moment moment_of(const cJSON *place)
{
    return (struct moment){(uint64_t)json_number_at(place, "key"), (uint64_t)json_number_at(place, "event"),
                           (uint64_t)json_number_at(place, "stack")};
}

static bool has_leak(const struct findings *findings, double leak)
{
    for (size_t i = 0; i < findings->all.count; i++) {
        if (findings->all.items[i].leak == leak)
            return true;
    }
    return false;
}

void probes_finish(struct heap *heap, struct clues *clues, struct arena *arena)
{
    VEC(struct sighting) unclaimed = {0};
    struct map by_note = {0};
    cJSON *notes = probes_call(heap, "finish");
    const cJSON *note;
    cJSON_ArrayForEach(note, notes) {
        struct sighting sighting = {
            .moment = moment_of(note),
            .action = arena_string(arena, json_string_at(note, "action")),
            .detail = arena_string(arena, json_string_at(note, "detail")),
        };
        if (!json_at(note, "leak")) {
            map_set(&by_note, (uint64_t)json_number_at(note, "note"), (uint32_t)unclaimed.count);
            vec_push(&unclaimed, sighting);
        } else if (has_leak(&heap->findings, json_number_at(note, "leak"))) {
            sighting.leak = (uint32_t)json_number_at(note, "leak");
            vec_push(&clues->sightings, sighting);
        }
    }
    cJSON_Delete(notes);

    struct claims claims = origins_claim_notes(&heap->finder, &heap->findings);
    for (size_t i = 0; i < claims.all.count; i++) {
        uint32_t index = map_get(&by_note, claims.all.items[i].note);
        if (index < unclaimed.count) {
            vec_push(&clues->sightings, unclaimed.items[index]);
            vec_last(&clues->sightings).leak = claims.all.items[i].leak;
        }
    }
    vec_free(&claims.all);
    vec_free(&unclaimed);
    map_free(&by_note);
}
