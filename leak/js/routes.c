// Searches breadth first from all that a script can name, the most lasting first.
#include "leak/js/routes.h"

#include "leak/js/declarations.h"

// A debugger lists all of an object's properties to reach one.
enum { MOST_PROPERTIES = 20000 };

// `from` is 0 for a node that was not reached. At a start it is NO_INDEX, and `label` tells which.
struct arrival {
    uint32_t from;
    uint32_t label;
};

struct search {
    const struct owners *owners;
    struct arrival *arrivals;
    VEC(uint32_t) queue;
    uint32_t last_lasting_id; // objects with higher ids may be gone by the time of the look-up
    VEC(uint32_t) put_off;
};

static void arrive(struct search *search, uint32_t node, uint32_t from, uint32_t label)
{
    if (node == 0 || search->arrivals[node].from != 0 || !search->owners->reached[node])
        return;
    search->arrivals[node] = (struct arrival){from, label};
    if (search->owners->kinds.of_node[node] == KIND_OBJECT &&
        search->owners->snapshot->ids[node] > search->last_lasting_id)
        vec_push(&search->put_off, node);
    else
        vec_push(&search->queue, node);
}

static bool is_walkable(const struct owners *owners, uint32_t node, uint32_t edge)
{
    const struct snapshot *snapshot = owners->snapshot;
    enum reference_type type = label_type(snapshot->labels[edge]);
    enum kind target = owners->kinds.of_node[snapshot->targets[edge]];
    const char *name = snapshot_edge_name(snapshot, edge);
    if (type == REFERENCE_WEAK || target == KIND_REALM)
        return false;
    switch (owners->kinds.of_node[node]) {
    case KIND_OBJECT:
        return type == REFERENCE_PROPERTY || type == REFERENCE_ELEMENT ||
               type == REFERENCE_SHORTCUT || string_equal(name, "context") ||
               string_equal(name, "table") || string_starts_with(name, "bound_") ||
               string_equal(name, "parameters_and_registers") ||
               (target == KIND_MODULE && string_equal(snapshot_name(snapshot, node), "Module")) ||
               (target == KIND_OBJECT && string_equal(name, "reactions_or_result"));
    case KIND_SCOPE:
        return true;
    case KIND_MODULE:
        return target == KIND_STORE;
    case KIND_STORE:
        return target != KIND_MODULE;
    case KIND_NATIVE:
    case KIND_DOCUMENT:
    case KIND_DOM:
    case KIND_ATTACHED:
        return type == REFERENCE_PROPERTY;
    default:
        return false;
    }
}

static void spread(struct search *search)
{
    const struct snapshot *snapshot = search->owners->snapshot;
    for (size_t next = 0; next < search->queue.count; next++) {
        uint32_t node = search->queue.items[next];
        if (snapshot->first_edge[node + 1] - snapshot->first_edge[node] > MOST_PROPERTIES)
            continue;
        FOR_EDGES(edge, snapshot, node)
        {
            if (search->arrivals[snapshot->targets[edge]].from == 0 &&
                is_walkable(search->owners, node, edge))
                arrive(search, snapshot->targets[edge], node, snapshot->labels[edge]);
        }
    }
    search->queue.count = 0;
}

static void start_at_globals(struct search *search)
{
    const struct owners *owners = search->owners;
    const struct snapshot *snapshot = owners->snapshot;
    for (uint32_t i = 1; i < owners->all.count; i++) {
        uint32_t realm = owners->places.items[i].node;
        if (owners->all.items[i].role != ROLE_REALM)
            continue;
        arrive(search, snapshot_follow(snapshot, realm, REFERENCE_INTERNAL, "global_object"),
               NO_INDEX, START_GLOBAL);
        uint32_t scopes =
            snapshot_follow(snapshot, realm, REFERENCE_INTERNAL, "script_context_table");
        FOR_EDGES(edge, snapshot, scopes)
        {
            if (owners->kinds.of_node[snapshot->targets[edge]] == KIND_SCOPE)
                arrive(search, snapshot->targets[edge], NO_INDEX, START_VARIABLE);
        }
    }
}

static void start_at_browser(struct search *search)
{
    const struct owners *owners = search->owners;
    const struct snapshot *snapshot = owners->snapshot;
    for (uint32_t i = 1; i < owners->all.count; i++) {
        const struct owner *owner = &owners->all.items[i];
        uint32_t node = owners->places.items[i].node;
        if (owner->role == ROLE_DOM && owner->id <= search->last_lasting_id)
            arrive(search, node, NO_INDEX, START_ELEMENT);
        if (owner->role != ROLE_BROWSER)
            continue;
        FOR_EDGES(edge, snapshot, node)
        {
            uint32_t target = snapshot->targets[edge];
            uint32_t callback = owners->kinds.of_node[target] == KIND_AGENT_FUNCTION
                                    ? kinds_unwrap(&owners->kinds, target).callback
                                    : 0;
            if (snapshot->ids[callback] <= search->last_lasting_id)
                arrive(search, callback, NO_INDEX, START_CALLBACK);
        }
    }
}

// An app that imports a module whenever it needs it has no other reference to that.
static void start_at_modules(struct search *search)
{
    const struct owners *owners = search->owners;
    for (uint32_t i = 1; i < owners->all.count; i++) {
        uint32_t node = owners->places.items[i].node;
        if (owners->all.items[i].role == ROLE_MODULE && *module_url(owners->snapshot, node))
            arrive(search, node, NO_INDEX, START_MODULE);
    }
}

struct routes routes_find(const struct finder *finder)
{
    struct search search = {&finder->owners,
                            memory_new(finder->snapshot.node_count, sizeof(struct arrival))};
    search.last_lasting_id = finder->last_first_id;
    start_at_globals(&search);
    spread(&search);
    start_at_browser(&search);
    spread(&search);

    search.last_lasting_id = UINT32_MAX;
    for (size_t i = 0; i < search.put_off.count; i++)
        vec_push(&search.queue, search.put_off.items[i]);
    spread(&search);
    start_at_browser(&search);
    spread(&search);
    start_at_modules(&search);
    spread(&search);
    vec_free(&search.put_off);
    vec_free(&search.queue);
    return (struct routes){search.owners, search.arrivals};
}

static bool is_hidden(enum kind kind)
{
    return kind == KIND_STORE || kind == KIND_SCOPE || kind == KIND_MODULE;
}

// How far through the objects in a table a node is, from 0 to 1.
static double share_of_table(const struct owners *owners, uint32_t table, uint32_t node)
{
    const struct snapshot *snapshot = owners->snapshot;
    size_t count = 0;
    size_t before = 0;
    FOR_EDGES(edge, snapshot, table)
    {
        uint32_t target = snapshot->targets[edge];
        if (label_type(snapshot->labels[edge]) == REFERENCE_WEAK ||
            owners->kinds.of_node[target] <= KIND_NOTHING)
            continue;
        before = target == node ? count : before;
        count++;
    }
    return (double)before / (double)MAX_OF(count, 1);
}

struct route routes_to(const struct routes *routes, uint32_t node)
{
    struct route route = {0};
    const uint8_t *kinds = routes->owners->kinds.of_node;
    const uint32_t none = label_of(REFERENCE_HIDDEN, 0);
    for (; routes->arrivals[node].from != 0; node = routes->arrivals[node].from) {
        struct arrival arrival = routes->arrivals[node];
        if (arrival.from == NO_INDEX) {
            route.start = arrival.label;
            if (route.start == START_MODULE)
                route.url = module_url(routes->owners->snapshot, node);
            if (route.start == START_CALLBACK || route.start == START_ELEMENT)
                vec_push(&route.steps, (struct route_step){node, none});
            break;
        }
        if (!is_hidden(kinds[node])) {
            bool is_entry = kinds[arrival.from] == KIND_STORE;
            double share = is_entry ? share_of_table(routes->owners, arrival.from, node) : 0;
            vec_push(&route.steps, (struct route_step){node, none, share});
        }
        enum reference_type type = label_type(arrival.label);
        if (route.steps.count > 0 &&
            (type == REFERENCE_PROPERTY || type == REFERENCE_VARIABLE || type == REFERENCE_ELEMENT))
            vec_last(&route.steps).label = arrival.label;
    }
    for (size_t i = 0, j = route.steps.count; i + 1 < j; i++, j--) {
        struct route_step step = route.steps.items[i];
        route.steps.items[i] = route.steps.items[j - 1];
        route.steps.items[j - 1] = step;
    }
    return route;
}

void routes_free(struct routes *routes)
{
    free(routes->arrivals);
    *routes = (struct routes){0};
}
