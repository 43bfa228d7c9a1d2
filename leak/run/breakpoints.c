// Sets conditional breakpoints where leaked objects are allocated.
#include "leak/run/breakpoints.h"

#include <ctype.h>

#include "leak/js/probe_matches.h"
#include "leak/run/probes.h"

struct script_listing {
    const struct heap *heap;
    struct allocations *allocations;
};

// The page has a `debugger` statement, or a site is too busy to be watched any longer.
static void on_pause(void *data, struct target *target, const char *method, const cJSON *parameters)
{
    (void)method;
    const struct heap *heap = data;
    if (!heap_has_target(heap, target))
        return;
    const cJSON *breakpoint;
    cJSON_ArrayForEach (breakpoint, json_at(parameters, "hitBreakpoints"))
        session_post(heap->session, target, "Debugger.removeBreakpoint",
                     json_object("s:breakpointId", cJSON_GetStringValue(breakpoint)));
    session_post(heap->session, target, "Debugger.resume", NULL);
}

// Whether it can stand in a regular expression as it is.
static bool is_word(const char *name)
{
    for (const char *at = name; at && *at; at++) {
        if (!isalnum((uint8_t)*at) && *at != '_')
            return false;
    }
    return name && name[0] != '\0';
}

// The first of `places` on a line that matches `pattern`, or NULL.
static const cJSON *find_place(struct session *session, const struct target *target,
                               const cJSON *places, const char *pattern)
{
    struct error error;
    cJSON *lines =
        session_command(session, target, "Debugger.searchInContent",
                        json_object("s:scriptId s:query b:caseSensitive b:isRegex",
                                    json_string_at(places->child, "scriptId"), pattern, true, true),
                        &error);
    const cJSON *found = NULL;
    const cJSON *line;
    cJSON_ArrayForEach (line, json_at(lines, "result")) {
        for (const cJSON *place = places->child; place && !found; place = place->next) {
            if (json_number_at(place, "lineNumber") == json_number_at(line, "lineNumber"))
                found = place;
        }
    }
    cJSON_Delete(lines);
    return found;
}

// Where the function assigns to the name; else where it mentions it; else its first statement.
static const cJSON *choose_place(struct session *session, const struct target *target,
                                 const cJSON *places, const char *name)
{
    static const char *const AFTER_NAME[] = {"\\s*\\+?=[^=>]", "\\b"};
    const cJSON *place = NULL;
    for (size_t i = 0; is_word(name) && !place && i < LENGTH_OF(AFTER_NAME); i++) {
        char *pattern = string_format("\\b%s%s", name, AFTER_NAME[i]);
        place = find_place(session, target, places, pattern);
        free(pattern);
    }
    return place ? place : places->child;
}

static void set_one(struct heap *heap, const struct target *target, const struct origin *origin,
                    size_t site)
{
    const struct frame *start = &origin->stack.frames[0];
    char script[16];
    snprintf(script, sizeof script, "%u", origin->script_id);
    cJSON *location = json_object("s:scriptId i:lineNumber i:columnNumber", script,
                                  (int)start->line - 1, (int)MAX_OF(start->column, 1) - 1);
    struct error error;
    cJSON *reply =
        session_command(heap->session, target, "Debugger.getPossibleBreakpoints",
                        json_object("j:start b:restrictToFunction", location, true), &error);
    const cJSON *places = json_at(reply, "locations");
    if (places && places->child) {
        const cJSON *place = choose_place(heap->session, target, places, origin->name);
        char *condition =
            string_format(PROBES_VARIABLE ".hit(%zu)\n//# sourceURL=wcause://probes", site);
        cJSON_Delete(session_command(
            heap->session, target, "Debugger.setBreakpoint",
            json_object("j:location s:condition", cJSON_Duplicate(place, true), condition),
            &error));
        free(condition);
    }
    cJSON_Delete(reply);
}

static void on_script(void *data, struct target *target, const char *method,
                      const cJSON *parameters)
{
    (void)method;
    const struct script_listing *listing = data;
    if (heap_has_target(listing->heap, target))
        allocations_name_script(listing->allocations,
                                (uint32_t)strtoul(json_string_at(parameters, "scriptId"), NULL, 10),
                                json_string_at(parameters, "url"));
}

bool breakpoints_start(struct heap *heap, struct allocations *allocations, struct error *error)
{
    struct script_listing listing = {heap, allocations};
    session_listen(heap->session, "Debugger.paused", on_pause, heap);
    session_listen(heap->session, "Debugger.scriptParsed", on_script, &listing);
    bool enabled = heap_command(heap, "Debugger.enable", NULL, error);
    session_stop_listening(heap->session, on_script, &listing);
    return enabled;
}

void breakpoints_set(struct heap *heap, const struct attribution *attribution, size_t first)
{
    enum { MOST_BREAKPOINTS = 200 };
    if (attribution->origins.all.count > first + MOST_BREAKPOINTS)
        session_warn(heap->session,
                     "only %d allocating functions got a breakpoint, so the stacks of the lightest "
                     "leaks lack exact lines and causes",
                     MOST_BREAKPOINTS);
    for (size_t site = first;
         site < MIN_OF(attribution->origins.all.count, first + MOST_BREAKPOINTS); site++) {
        for (size_t i = 0; i < heap->targets.count; i++) {
            if (heap->targets.items[i]->alive)
                set_one(heap, heap->targets.items[i], &attribution->origins.all.items[site], site);
        }
    }
}

void breakpoints_finish(struct heap *heap, struct attribution *attribution)
{
    struct error error;
    if (heap_command(heap, "Debugger.disable", NULL, &error)) {
        cJSON *hits = probes_call(heap, "takeHits");
        const cJSON *hit;
        cJSON_ArrayForEach (hit, hits) {
            double site = json_number_at(hit, "site");
            if (site >= 0 && site < (double)attribution->origins.all.count)
                vec_push(&attribution->breakpoint_hits,
                         (struct breakpoint_hit){(uint32_t)site, moment_of(hit)});
        }
        cJSON_Delete(hits);
    }
    session_stop_listening(heap->session, on_pause, heap);
}
