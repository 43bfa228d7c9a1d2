// Sets conditional breakpoints where leaked objects are allocated, and where they may be added.
#include "leak/run/breakpoints.h"

#include <ctype.h>

#include "base/hash.h"
#include "base/json_input.h"
#include "leak/js/probe_matches.h"
#include "leak/run/probes.h"
#include "leak/run/steps.h"

enum { MOST_BREAKPOINTS = 200, MOST_STEPS_A_FUNCTION = 200, MOST_STEPS = 2000 };

// One place takes only one breakpoint.
struct breakpoint {
    cJSON *location;
    struct buffer condition;
    bool has_site;
};

struct plan {
    struct session *session;
    const struct target *target;
    VEC(struct breakpoint) all;
    struct map by_place;
};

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

// The reply has the function's places as "locations". The caller deletes it.
static cJSON *list_places(const struct plan *plan, uint32_t script_id, const struct frame *start)
{
    char script[16];
    snprintf(script, sizeof script, "%u", script_id);
    cJSON *location = json_object("s:scriptId i:lineNumber i:columnNumber", script,
                                  (int)start->line - 1, (int)MAX_OF(start->column, 1) - 1);
    struct error error;
    return session_command(plan->session, plan->target, "Debugger.getPossibleBreakpoints",
                           json_object("j:start b:restrictToFunction", location, true), &error);
}

static struct breakpoint *breakpoint_at(struct plan *plan, const cJSON *place)
{
    uint64_t hash = hash_combine(hash_bytes(bytes_of(json_string_at(place, "scriptId"))),
                                 json_count_at(place, "lineNumber", INT32_MAX) << 32 |
                                     json_count_at(place, "columnNumber", INT32_MAX));
    uint32_t index = map_get_or_set(&plan->by_place, hash, (uint32_t)plan->all.count);
    if (index == plan->all.count)
        vec_push(&plan->all, (struct breakpoint){cJSON_Duplicate(place, true)});
    return &plan->all.items[index];
}

// A function with only some of its statements watched would blame those for the others.
static void plan_steps(struct plan *plan, struct stepped_function *stepped, size_t number)
{
    cJSON *reply = list_places(plan, stepped->function.script_id, &stepped->function.frame);
    const cJSON *places = json_at(reply, "locations");
    size_t count = (size_t)cJSON_GetArraySize(places);
    bool fits = count <= MOST_STEPS_A_FUNCTION && plan->all.count + count <= MOST_STEPS;
    for (const cJSON *place = fits && places ? places->child : NULL; place; place = place->next)
        buffer_printf(&breakpoint_at(plan, place)->condition,
                      PROBES_VARIABLE ".step(%zu, [%s], %s) | ", number,
                      buffer_string(&stepped->leaks),
                      string_equal(json_string_at(place, "type"), "return") ? "true" : "false");
    cJSON_Delete(reply);
}

static void plan_site(struct plan *plan, const struct origin *origin, size_t site)
{
    cJSON *reply = list_places(plan, origin->script_id, origin->stack.frames);
    const cJSON *places = json_at(reply, "locations");
    if (places && places->child) {
        struct breakpoint *breakpoint =
            breakpoint_at(plan, choose_place(plan->session, plan->target, places, origin->name));
        if (!breakpoint->has_site)
            buffer_printf(&breakpoint->condition, PROBES_VARIABLE ".hit(%zu) | ", site);
        breakpoint->has_site = true;
    }
    cJSON_Delete(reply);
}

// It frees the plan.
static void carry_out(struct plan *plan)
{
    for (size_t i = 0; i < plan->all.count; i++) {
        struct breakpoint *breakpoint = &plan->all.items[i];
        struct error error;
        buffer_text(&breakpoint->condition, "false\n//# sourceURL=wcause://probes");
        cJSON_Delete(session_command(plan->session, plan->target, "Debugger.setBreakpoint",
                                     json_object("j:location s:condition", breakpoint->location,
                                                 buffer_string(&breakpoint->condition)),
                                     &error));
        buffer_free(&breakpoint->condition);
    }
    vec_free(&plan->all);
    map_free(&plan->by_place);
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

void breakpoints_set(struct heap *heap, const struct attribution *attribution, size_t first,
                     const struct allocations *allocations)
{
    if (attribution->origins.all.count > first + MOST_BREAKPOINTS)
        session_warn(heap->session,
                     "only %d allocating functions got a breakpoint, so the stacks of the lightest "
                     "leaks lack exact lines and causes",
                     MOST_BREAKPOINTS);
    size_t end = MIN_OF(attribution->origins.all.count, first + MOST_BREAKPOINTS);
    stepped_functions stepped = steps_choose(heap, attribution, first, allocations);
    for (size_t i = 0; i < heap->targets.count; i++) {
        struct plan plan = {heap->session, heap->targets.items[i]};
        for (size_t k = 0; plan.target->alive && k < stepped.count; k++)
            plan_steps(&plan, &stepped.items[k], k);
        for (size_t site = first; plan.target->alive && site < end; site++)
            plan_site(&plan, &attribution->origins.all.items[site], site);
        carry_out(&plan);
    }
    steps_free(&stepped);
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
        steps_finish(heap, attribution);
    }
    session_stop_listening(heap->session, on_pause, heap);
}
