// Walks a route with the debugger's view of each object, and checks each step by its id.
#include "leak/run/lookup.h"

enum { MOST_STEPS = 32, COMMANDS_A_STEP = 600, MOST_NESTING = 4 };

// So many take as long to list as a command takes to come back.
enum { PROPERTIES_A_COMMAND = 16 };

// All that is met on the way is held until this group is released.
static const char GROUP[] = "wcause-lookup";

struct hunt {
    struct session *session;
    const struct target *target;
    uint32_t id;
    const char *name; // NULL for any
    unsigned commands_left;
    size_t *cost;
    double share; // as in a step
};

static cJSON *ask(struct hunt *hunt, const char *method, cJSON *parameters)
{
    struct error error;
    hunt->commands_left -= hunt->commands_left > 0;
    cJSON *reply = session_command(hunt->session, hunt->target, method, parameters, &error);
    *hunt->cost += 1 + (size_t)cJSON_GetArraySize(json_at(reply, "result")) / PROPERTIES_A_COMMAND;
    return reply;
}

static char *search_in(struct hunt *hunt, const char *object, unsigned nesting);

// Lists of scopes and entries are entered whatever their names, since a snapshot has no such.
static char *try_value(struct hunt *hunt, const cJSON *value, bool is_named, unsigned nesting)
{
    const char *object = json_string_at(value, "objectId");
    const char *subtype = json_string_at(value, "subtype");
    if (object[0] == '\0' || hunt->commands_left == 0)
        return NULL;
    if (string_starts_with(subtype, "internal#"))
        return string_equal(json_string_at(value, "description"), "Global")
                   ? NULL
                   : search_in(hunt, object, nesting + 1);
    if (!is_named)
        return NULL;
    if (string_equal(subtype, "proxy")) {
        const char *name = hunt->name;
        hunt->name = NULL;
        char *found = search_in(hunt, object, nesting + 1);
        hunt->name = name;
        return found;
    }
    cJSON *reply = ask(hunt, "HeapProfiler.getHeapObjectId", json_object("s:objectId", object));
    bool is_it = strtoul(json_string_at(reply, "heapSnapshotObjectId"), NULL, 10) == hunt->id;
    cJSON_Delete(reply);
    return is_it ? string_copy(object) : NULL;
}

static char *search_entries(struct hunt *hunt, const char *entries, unsigned nesting);

static char *try_property(struct hunt *hunt, const cJSON *property, unsigned nesting)
{
    static const char *const PARTS[] = {"value", "get", "set"};
    const char *name = json_string_at(property, "name");
    const char *list = json_string_at(property, "value.objectId");
    if (string_equal(name, "[[Entries]]"))
        return hunt->name ? NULL : search_entries(hunt, list, nesting + 1);
    if (string_equal(name, "[[BoundArgs]]"))
        return hunt->name ? NULL : search_in(hunt, list, nesting + 1);
    char *found = NULL;
    for (size_t i = 0; i < LENGTH_OF(PARTS) && !found; i++) {
        const char *wanted = hunt->name;
        // A snapshot calls an accessor "get NAME".
        if (wanted && i > 0 && string_starts_with(wanted, PARTS[i]) &&
            wanted[strlen(PARTS[i])] == ' ')
            wanted += strlen(PARTS[i]) + 1;
        found = try_value(hunt, json_at(property, PARTS[i]), !wanted || string_equal(name, wanted),
                          nesting);
    }
    return found;
}

static char *search_in(struct hunt *hunt, const char *object, unsigned nesting)
{
    static const char *const LISTS[] = {"privateProperties", "result", "internalProperties"};
    if (nesting > MOST_NESTING || hunt->commands_left == 0)
        return NULL;
    cJSON *reply =
        ask(hunt, "Runtime.getProperties", json_object("s:objectId b:ownProperties", object, true));
    char *found = NULL;
    for (size_t i = 0; i < LENGTH_OF(LISTS); i++) {
        const cJSON *list = json_at(reply, LISTS[i]);
        for (const cJSON *property = list ? list->child : NULL; property && !found;
             property = property->next)
            found = try_property(hunt, property, nesting);
    }
    cJSON_Delete(reply);
    return found;
}

// There may be too many to try them all, so it goes outward from where the snapshot had the object.
static char *search_entries(struct hunt *hunt, const char *entries, unsigned nesting)
{
    if (nesting > MOST_NESTING || hunt->commands_left == 0)
        return NULL;
    cJSON *reply = ask(hunt, "Runtime.getProperties",
                       json_object("s:objectId b:ownProperties", entries, true));
    const cJSON *list = json_at(reply, "result");
    const cJSON *after = cJSON_GetArrayItem(list, (int)(hunt->share * cJSON_GetArraySize(list)));
    const cJSON *before = after;
    char *found = NULL;
    while (!found && hunt->commands_left > 0 && (after || before)) {
        found = after ? try_property(hunt, after, nesting) : NULL;
        after = after ? after->next : NULL;
        before = before && before != list->child ? before->prev : NULL;
        if (!found && before)
            found = try_property(hunt, before, nesting);
    }
    cJSON_Delete(reply);
    return found;
}

// NULL for a step without a name. The caller frees it.
static char *name_of(const struct snapshot *snapshot, uint32_t label)
{
    if (label_type(label) == REFERENCE_ELEMENT)
        return string_format("%u", label_value(label));
    if (!label_has_name(label))
        return NULL;
    const char *name = snapshot_string(snapshot, label_value(label));
    size_t length = strlen(name);
    if (string_starts_with(name, "<symbol "))
        return string_format("Symbol(%.*s)", (int)(length - strlen("<symbol >")),
                             name + strlen("<symbol "));
    return string_copy(string_equal(name, "__proto__") ? "[[Prototype]]" : name);
}

char *script_literal(const char *text)
{
    cJSON *string = cJSON_CreateStringReference(text);
    char *literal = cJSON_PrintUnformatted(string);
    cJSON_Delete(string);
    return literal;
}

// An expression for an object that has the first step among its properties. The caller frees it.
static char *start_of(const struct snapshot *snapshot, const struct route *route)
{
    const struct route_step *steps = route->steps.items;
    char *name =
        name_of(snapshot, steps[route->start == START_ELEMENT && route->steps.count > 1].label);
    char *quoted =
        script_literal(route->start == START_CALLBACK ? snapshot_name(snapshot, steps->node)
                       : route->start == START_MODULE ? route->url
                       : name                         ? name
                                                      : "");
    char *expression;
    // Listing a window makes the engine create all its interfaces, and that would look like growth.
    if (route->start == START_GLOBAL && name && label_type(steps->label) == REFERENCE_PROPERTY &&
        !strpbrk(name, "(["))
        expression = string_format("((name) => Object.defineProperty({}, name, "
                                   "Object.getOwnPropertyDescriptor(globalThis, name)))"
                                   "(%s in globalThis ? %s : %s.replace(/^[gs]et /, ''))",
                                   quoted, quoted, quoted);
    else if (route->start == START_GLOBAL)
        expression = string_copy("globalThis");
    // A module may still be waiting at its top level.
    else if (route->start == START_MODULE)
        expression = string_format(
            "Promise.race([import(%s), new Promise((end) => setTimeout(end, 5000))])", quoted);
    else if (route->start == START_VARIABLE)
        expression = string_format("({%s})", name ? name : "");
    else if (route->start == START_CALLBACK)
        expression = string_format("Array.from($wcause.call('callbacks')).sort((a, b) => (b.name "
                                   "=== %s) - (a.name === %s))",
                                   quoted, quoted);
    else if (route->steps.count == 1)
        expression = string_copy("[document, ...document.querySelectorAll('*')].sort((a, b) => "
                                 "Reflect.ownKeys(b).length - Reflect.ownKeys(a).length)");
    else
        expression = string_format("[document, ...document.querySelectorAll('*')].filter((node) => "
                                   "Reflect.ownKeys(node).map(String).includes(%s))",
                                   quoted);
    free(quoted);
    free(name);
    return expression;
}

// An item may have shifted since the snapshot, and an import may go by another name.
static char *take_step(struct hunt *hunt, const char *object, const struct snapshot *snapshot,
                       struct route_step step, bool by_name_only)
{
    char *name = name_of(snapshot, step.label);
    *hunt =
        (struct hunt){hunt->session, hunt->target, snapshot->ids[step.node], name, COMMANDS_A_STEP,
                      hunt->cost,    step.share};
    char *found = search_in(hunt, object, 0);
    hunt->name = NULL;
    if (!found && name && !by_name_only)
        found = search_in(hunt, object, 0);
    free(name);
    return found;
}

static char *take_object(cJSON *reply)
{
    const char *id = json_string_at(reply, "result.objectId");
    char *object = id[0] && !json_at(reply, "exceptionDetails") ? string_copy(id) : NULL;
    cJSON_Delete(reply);
    return object;
}

char *lookup_object(struct session *session, const struct realm *realm,
                    const struct snapshot *snapshot, const struct route *route, size_t *cost)
{
    if (route->steps.count == 0 || route->steps.count > MOST_STEPS)
        return NULL;
    struct hunt hunt = {session, realm->target, .cost = cost};
    char *expression = start_of(snapshot, route);
    char *object = take_object(ask(
        &hunt, "Runtime.evaluate",
        json_object("s:expression i:contextId s:objectGroup b:silent b:awaitPromise", expression,
                    realm->execution_context, GROUP, true, route->start == START_MODULE)));
    free(expression);
    for (size_t i = 0; object && i < route->steps.count; i++) {
        char *next = take_step(&hunt, object, snapshot, route->steps.items[i], i == 0);
        free(object);
        object = next;
    }
    char *kept = NULL;
    if (object)
        kept = take_object(ask(&hunt, "Runtime.callFunctionOn",
                               json_object("s:objectId s:functionDeclaration s:objectGroup", object,
                                           "function () { return this; }", "wcause-kept")));
    free(object);
    cJSON_Delete(ask(&hunt, "Runtime.releaseObjectGroup", json_object("s:objectGroup", GROUP)));
    return kept;
}
