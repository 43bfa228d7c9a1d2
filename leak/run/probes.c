// Chooses a probe for each leak root.
#include "leak/run/probes.h"

#include "leak/js/paths.h"
#include "leak/js/probe_matches.h"
#include "leak/run/lookup.h"

extern const struct bytes leak_probes_asset;

enum {
    MOST_WATCHED = 200,
    // A note's number must fit in an edge's label.
    NOTE_BITS = 15,
    MOST_REALMS = 1 << (32 - REFERENCE_TYPE_BITS - NOTE_BITS),
};

static void install(const struct heap *heap)
{
    const struct realm *realm;
    for (size_t i = 0, count = 0; count < MOST_REALMS && (realm = session_realm(heap->session, i));
         i++) {
        if (!heap_has_realm(heap, realm))
            continue;
        char *source = string_format(
            "const " PROBES_VARIABLE
            " = (function (FIRST_NOTE) {'use strict';%.*s;return {...bundle};})(%zu);\n"
            "//# sourceURL=wcause://probes",
            (int)leak_probes_asset.size, (const char *)leak_probes_asset.data,
            count++ << NOTE_BITS);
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
        cJSON *list = heap_has_realm(heap, realm)
                          ? session_evaluate(heap->session, realm, source, &error)
                          : NULL;
        while (list && cJSON_IsArray(list) && list->child)
            cJSON_AddItemToArray(all, cJSON_DetachItemViaPointer(list, list->child));
        cJSON_Delete(list);
    }
    free(source);
    return all;
}

static void watch_property(struct heap *heap, const struct finding *finding)
{
    const struct owners *owners = &heap->finder.owners;
    uint32_t holder = owners->all.items[finding->owner].parent;
    uint32_t label = owners->places.items[finding->owner].label;
    if (label_type(label) != REFERENCE_PROPERTY || !(owners->all.items[holder].flags & OWNER_OLD))
        return;
    char *name = script_literal(snapshot_string(owners->snapshot, label_value(label)));
    char *function = string_format(
        "function () { " PROBES_VARIABLE ".watchProperty(this, %s, %u); }", name, finding->leak);
    heap_call(heap, owners->places.items[holder].node, function);
    free(function);
    free(name);
}

// Which realm's it is, a snapshot does not say.
static void watch_globals(const struct heap *heap, const struct finding *finding)
{
    char *source = string_format(PROBES_VARIABLE ".watchObject(globalThis, %u)", finding->leak);
    const struct realm *realm;
    for (size_t i = 0; (realm = session_realm(heap->session, i)); i++) {
        struct error error;
        if (heap_has_realm(heap, realm))
            cJSON_Delete(session_evaluate(heap->session, realm, source, &error));
    }
    free(source);
}

static void watch_object(struct heap *heap, const struct finding *finding)
{
    char *function =
        string_format("function () { " PROBES_VARIABLE ".watchObject(this, %u); }", finding->leak);
    heap_call(heap, heap->finder.owners.places.items[finding->owner].node, function);
    free(function);
}

static void watch_root(struct heap *heap, const struct finding *finding)
{
    const struct owner *root = &heap->finder.owners.all.items[finding->owner];
    if (owner_is_global(&heap->finder.owners, finding->owner))
        watch_globals(heap, finding);
    else if (root->role == ROLE_BROWSER)
        return;
    else if (root->role != ROLE_DOM && !(root->flags & OWNER_OLD))
        watch_property(heap, finding);
    else if (root->role == ROLE_OBJECT || finding->gains_properties)
        watch_object(heap, finding);
}

void probes_place(struct heap *heap)
{
    install(heap);
    if (heap->findings.all.count > MOST_WATCHED)
        session_warn(heap->session,
                     "only the %d heaviest of the objects that grow were watched, so the others "
                     "have only the stacks that allocated their items",
                     MOST_WATCHED);
    bool has_callbacks = false;
    bool has_nodes = false;
    for (size_t i = 0; i < heap->findings.all.count; i++) {
        const struct finding *finding = &heap->findings.all.items[i];
        const struct owner *root = &heap->finder.owners.all.items[finding->owner];
        has_callbacks |= root->role == ROLE_BROWSER;
        has_nodes |= root->role == ROLE_DOM;
        if (i < MOST_WATCHED)
            watch_root(heap, finding);
    }
    if (has_callbacks)
        cJSON_Delete(probes_call(heap, "watchCallbacks"));
    if (has_nodes)
        cJSON_Delete(probes_call(heap, "watchInsertions"));
}

struct moment moment_of(const cJSON *place)
{
    return (struct moment){(uint64_t)json_number_at(place, "key"),
                           (uint64_t)json_number_at(place, "event"),
                           (uint64_t)json_number_at(place, "stack")};
}

bool probes_know_leak(const struct heap *heap, double leak)
{
    const struct findings *findings = &heap->findings;
    for (size_t i = 0; i < findings->all.count; i++) {
        if (findings->all.items[i].leak == leak)
            return true;
    }
    return false;
}

void probes_finish(struct heap *heap, struct attribution *attribution, struct arena *arena)
{
    VEC(struct probe_hit) unmatched = {0};
    struct map by_note = {0};
    cJSON *caps = probes_call(heap, "capsReached");
    if (caps->child)
        session_warn(
            heap->session,
            "the probes stopped at %g additions, so some stacks are missing, or counted too seldom",
            cJSON_GetNumberValue(caps->child));
    cJSON_Delete(caps);
    cJSON *notes = probes_call(heap, "finish");
    const cJSON *note;
    cJSON_ArrayForEach (note, notes) {
        struct probe_hit hit = {
            .moment = moment_of(note),
            .action = arena_string(arena, json_string_at(note, "action")),
            .detail = arena_string(arena, json_string_at(note, "detail")),
        };
        if (!json_at(note, "leak")) {
            map_set(&by_note, (uint64_t)json_number_at(note, "note"), (uint32_t)unmatched.count);
            vec_push(&unmatched, hit);
        } else if (probes_know_leak(heap, json_number_at(note, "leak"))) {
            hit.leak = (uint32_t)json_number_at(note, "leak");
            vec_push(&attribution->probe_hits, hit);
        }
    }
    cJSON_Delete(notes);

    struct probe_matches matches = probe_matches_find(&heap->finder, &heap->findings);
    for (size_t i = 0; i < matches.all.count; i++) {
        uint32_t index = map_get(&by_note, matches.all.items[i].note);
        if (index < unmatched.count) {
            vec_push(&attribution->probe_hits, unmatched.items[index]);
            vec_last(&attribution->probe_hits).leak = matches.all.items[i].leak;
        }
    }
    vec_free(&matches.all);
    vec_free(&unmatched);
    map_free(&by_note);
}
