// Sorts the nodes of a snapshot into kinds.
#include "leak/js/kinds.h"

#include "base/hash.h"
#include "leak/js/columns.h"

static const char EPHEMERON[] = "part of key (";
static const char LISTENER_WRAPPER[] = "WcauseListener"; // as in agent/hooks/listeners.ts

// What a name adds to a node's type.
enum naming {
    NAMED_PLAIN = 1,
    NAMED_SYSTEM,
    NAMED_SCOPE,
    NAMED_MODULE,
    NAMED_REALM,
    NAMED_ENGINES,
    NAMED_BACKING,
    NAMED_DOM,
    NAMED_DOCUMENT,
    NAMED_MEMORY,
    NAMED_NOTHING,
};

static bool is_one_of(const char *name, const char *const *names)
{
    while (*names && !string_equal(name, *names))
        names++;
    return *names != NULL;
}

static enum naming name_system(const char *name)
{
    if (string_starts_with(name, "NativeContext"))
        return NAMED_REALM;
    if (string_equal(name, "Context") || string_starts_with(name, "Context "))
        return NAMED_SCOPE;
    if (string_equal(name, "SourceTextModule"))
        return NAMED_MODULE;
    // A Wasm module's size includes its machine code, which grows as functions get hot.
    bool is_engines =
        string_equal(name, "WeakCell") || strstr(name, "Managed") || strstr(name, "NativeModule");
    return is_engines ? NAMED_ENGINES : NAMED_SYSTEM;
}

static enum naming naming_of(const char *name)
{
    static const char *const NODES[] = {"Text", "Comment", "ShadowRoot", "DocumentFragment", NULL};
    static const char *const DOCUMENTS[] = {"HTMLDocument", "XMLDocument", "Document", NULL};
    static const char *const MEMORIES[] = {"Memory", "WebAssembly.Memory", NULL};
    static const char *const NOTHINGS[] = {"null", "undefined", "system / Hole", NULL};
    if (is_one_of(name, NOTHINGS))
        return NAMED_NOTHING;
    if (string_starts_with(name, "Detached "))
        name += strlen("Detached ");
    if (string_starts_with(name, "system / "))
        return name_system(name + strlen("system / "));
    bool is_element = (string_starts_with(name, "HTML") || string_starts_with(name, "SVG")) &&
                      string_ends_with(name, "Element");
    if (name[0] == '<' || is_element || is_one_of(name, NODES))
        return NAMED_DOM;
    if (is_one_of(name, DOCUMENTS))
        return NAMED_DOCUMENT;
    if (is_one_of(name, MEMORIES))
        return NAMED_MEMORY;
    const char *backing = strstr(name, "Backing<");
    return backing && backing < strchr(name, '<') ? NAMED_BACKING : NAMED_PLAIN;
}

static enum kind kind_by_name(enum node_type type, enum naming naming)
{
    static const uint8_t OF_NATIVE[] = {
        [NAMED_PLAIN] = KIND_NATIVE,      [NAMED_MEMORY] = KIND_NATIVE,
        [NAMED_BACKING] = KIND_BACKING,   [NAMED_DOM] = KIND_DOM,
        [NAMED_DOCUMENT] = KIND_DOCUMENT,
    };
    switch (naming) {
    case NAMED_SYSTEM:
        return KIND_STORE;
    case NAMED_SCOPE:
        return KIND_SCOPE;
    case NAMED_MODULE:
        return KIND_MODULE;
    case NAMED_REALM:
        return KIND_REALM;
    case NAMED_ENGINES:
        return KIND_IGNORED;
    case NAMED_NOTHING:
        return type == NODE_OBJECT ? KIND_OBJECT : KIND_NOTHING;
    default:
        return type == NODE_NATIVE   ? OF_NATIVE[naming]
               : type == NODE_OBJECT ? KIND_OBJECT
                                     : KIND_STORE;
    }
}

// A linear memory's growth is judged by its blocks, and not here.
static void ignore_linear_memory(struct kinds *kinds, uint32_t memory)
{
    const struct snapshot *snapshot = kinds->snapshot;
    FOR_EDGES(edge, snapshot, memory)
    {
        if (label_type(snapshot->labels[edge]) == REFERENCE_PROPERTY)
            continue;
        uint32_t bytes =
            snapshot_follow(snapshot, snapshot->targets[edge], REFERENCE_INTERNAL, "backing_store");
        if (bytes != 0)
            kinds->of_node[bytes] = KIND_IGNORED;
    }
}

// Once an API has seen a buffer or a view, the browser's object and the app's are one node, of the
// browser's type.
static bool is_buffer_or_view(struct kinds *kinds, uint32_t node)
{
    FOR_EDGES(edge, kinds->snapshot, node)
    {
        enum meaning meaning = kinds_meaning(kinds, kinds->snapshot->labels[edge]);
        if (meaning == MEANS_BUFFER || meaning == MEANS_BYTES)
            return true;
    }
    return false;
}

static void sort_nodes(struct kinds *kinds)
{
    enum { BY_NAME = 0xff };
    static const uint8_t BY_TYPE[] = {
        [NODE_HIDDEN] = BY_NAME,     [NODE_ARRAY] = KIND_STORE,
        [NODE_STRING] = KIND_STRING, [NODE_JOINED_STRING] = KIND_STRING,
        [NODE_OBJECT] = BY_NAME,     [NODE_CLOSURE] = KIND_OBJECT,
        [NODE_NUMBER] = KIND_SCALAR, [NODE_SYMBOL] = KIND_SCALAR,
        [NODE_CODE] = KIND_IGNORED,  [NODE_SHAPE] = KIND_IGNORED,
        [NODE_NATIVE] = BY_NAME,     [NODE_SYNTHETIC] = KIND_BACKING,
    };
    const struct snapshot *snapshot = kinds->snapshot;
    uint8_t *namings = memory_new(snapshot->string_starts.count, 1);
    VEC(uint32_t) memories = {0};
    for (uint32_t node = 0; node < snapshot->node_count; node++) {
        uint8_t kind = BY_TYPE[snapshot->types[node]];
        if (kind == BY_NAME) {
            uint8_t *naming = &namings[snapshot->names[node]];
            if (UNLIKELY(*naming == 0))
                *naming = naming_of(snapshot_name(snapshot, node));
            if (UNLIKELY(*naming == NAMED_MEMORY))
                vec_push(&memories, node);
            kind = kind_by_name(snapshot->types[node], *naming);
            if (kind == KIND_NATIVE && is_buffer_or_view(kinds, node))
                kind = KIND_OBJECT;
        }
        kinds->of_node[node] = kind;
    }
    for (size_t i = 0; i < memories.count; i++)
        ignore_linear_memory(kinds, memories.items[i]);
    vec_free(&memories);
    free(namings);
}

static bool is_our_script(const struct snapshot *snapshot, uint32_t script)
{
    FOR_EDGES(edge, snapshot, script)
    {
        uint32_t target = snapshot->targets[edge];
        if (snapshot->types[target] == NODE_STRING &&
            string_starts_with(snapshot_name(snapshot, target), "wcause://"))
            return true;
    }
    return false;
}

static bool mentions_us(const struct snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->string_starts.count; i++) {
        const char *text = snapshot_string(snapshot, (uint32_t)i);
        if (text[0] == 'w' && string_starts_with(text, "wcause://"))
            return true;
    }
    return false;
}

// The top-level variables by which wcause reaches its scripts.
static void ignore_our_variables(struct kinds *kinds, uint32_t scope)
{
    FOR_EDGES(edge, kinds->snapshot, scope)
    {
        if (string_starts_with(snapshot_edge_name(kinds->snapshot, edge), "$wcause"))
            kinds->of_node[scope] = KIND_AGENT_SCOPE;
    }
}

// Marks the functions of the scripts that wcause put in the page, and their scopes.
static void mark_agent(struct kinds *kinds)
{
    const struct snapshot *snapshot = kinds->snapshot;
    struct map ours = {0};
    for (uint32_t node = 0; node < snapshot->node_count; node++) {
        if (kinds->of_node[node] == KIND_SCOPE)
            ignore_our_variables(kinds, node);
        if (snapshot->types[node] == NODE_OBJECT &&
            string_equal(snapshot_name(snapshot, node), LISTENER_WRAPPER))
            kinds->of_node[node] = KIND_AGENT_FUNCTION;
        if (snapshot->types[node] != NODE_CLOSURE)
            continue;
        uint32_t script = snapshot_script_of(snapshot, node);
        if (map_get(&ours, script) == NO_INDEX)
            map_set(&ours, script, script != 0 && is_our_script(snapshot, script));
        if (!map_get(&ours, script))
            continue;
        kinds->of_node[node] = KIND_AGENT_FUNCTION;
        uint32_t scope = snapshot_follow(snapshot, node, REFERENCE_INTERNAL, "context");
        while (kinds->of_node[scope] == KIND_SCOPE) {
            kinds->of_node[scope] = KIND_AGENT_SCOPE;
            scope = snapshot_follow(snapshot, scope, REFERENCE_INTERNAL, "previous");
        }
    }
    map_free(&ours);
}

struct kinds kinds_find(const struct snapshot *snapshot)
{
    struct kinds kinds = {
        .snapshot = snapshot,
        .of_node = column_new(snapshot->node_count, sizeof *kinds.of_node),
        .meanings = memory_new(snapshot->string_starts.count, sizeof *kinds.meanings),
        .hashes = memory_new(snapshot->string_starts.count, sizeof *kinds.hashes),
    };
    sort_nodes(&kinds);
    kinds.has_agent = mentions_us(snapshot);
    if (kinds.has_agent)
        mark_agent(&kinds);
    return kinds;
}

void kinds_free(struct kinds *kinds)
{
    free(kinds->of_node);
    free(kinds->meanings);
    free(kinds->hashes);
    *kinds = (struct kinds){0};
}

enum meaning meaning_of_name(const char *name)
{
    static const char *const COPIES[] = {"elements", "properties", NULL};
    static const char *const GLOBALS[] = {
        "global_object",
        "global_proxy_object",
        "script_context_table",
        NULL,
    };
    if (strstr(name, EPHEMERON))
        return MEANS_EPHEMERON;
    if (strstr(name, "DevTools console") || strstr(name, "DevTools debugger"))
        return MEANS_TOOL;
    if (string_equal(name, "buffer"))
        return MEANS_BUFFER;
    if (string_equal(name, "backing_store"))
        return MEANS_BYTES;
    if (is_one_of(name, COPIES))
        return MEANS_COPY;
    return is_one_of(name, GLOBALS) ? MEANS_GLOBALS : MEANS_NOTHING;
}

uint32_t kinds_hash(struct kinds *kinds, uint32_t string)
{
    if (UNLIKELY(kinds->hashes[string] == 0))
        kinds->hashes[string] =
            (uint32_t)hash_bytes(bytes_of(snapshot_string(kinds->snapshot, string)));
    return kinds->hashes[string];
}

uint32_t kinds_class(struct kinds *kinds, uint32_t node)
{
    const struct snapshot *snapshot = kinds->snapshot;
    enum kind kind = kinds->of_node[node];
    if (kind == KIND_DOM || kind == KIND_ATTACHED) {
        const char *name = snapshot_name(snapshot, node);
        return (uint32_t)hash_bytes((struct bytes){(const uint8_t *)name, strcspn(name, " >")});
    }
    bool is_named = kind == KIND_OBJECT || kind == KIND_NATIVE || kind == KIND_REALM;
    return is_named ? kinds_hash(kinds, snapshot->names[node]) : kind;
}

struct wrapping kinds_unwrap(const struct kinds *kinds, uint32_t function)
{
    const struct snapshot *snapshot = kinds->snapshot;
    if (snapshot->types[function] == NODE_OBJECT)
        return (struct wrapping){
            .callback = snapshot_follow(snapshot, function, REFERENCE_PROPERTY, "callback")};
    struct wrapping way = {snapshot_follow(snapshot, function, REFERENCE_INTERNAL, "context")};
    way.callback = snapshot_follow(snapshot, way.scope, REFERENCE_VARIABLE, "callback");
    if (kinds->of_node[way.callback] == KIND_STORE) {
        way.cell = way.callback;
        FOR_EDGES(edge, snapshot, way.cell)
        {
            if (kinds->of_node[snapshot->targets[edge]] == KIND_OBJECT)
                way.callback = snapshot->targets[edge];
        }
    }
    return kinds->of_node[way.callback] == KIND_OBJECT ? way : (struct wrapping){0};
}

bool kinds_is_callback(const struct kinds *kinds, uint32_t node)
{
    if (kinds->of_node[node] == KIND_AGENT_FUNCTION)
        return kinds_unwrap(kinds, node).callback != 0;
    // The app's timers are all wrapped, so one that runs a built-in is a wait of our own.
    return kinds->of_node[node] == KIND_OBJECT && kinds->snapshot->types[node] != NODE_NATIVE &&
           (!kinds->has_agent || kinds->snapshot->types[node] != NODE_CLOSURE ||
            snapshot_script_of(kinds->snapshot, node) != 0);
}

bool kinds_is_builtin_scope(const struct kinds *kinds, uint32_t function, uint32_t scope)
{
    const struct snapshot *snapshot = kinds->snapshot;
    FOR_EDGES(edge, snapshot, scope)
    {
        if (label_type(snapshot->labels[edge]) == REFERENCE_VARIABLE)
            return false;
    }
    return snapshot->types[function] == NODE_CLOSURE && snapshot_script_of(snapshot, function) == 0;
}

uint64_t ephemeron_hash(const char *name)
{
    return hash_bytes(bytes_of(strstr(name, EPHEMERON)));
}
