// Reads the source positions that V8 gives to scopes and functions. An older V8 gives none.
#include "leak/js/declarations.h"

enum { MAX_CLIMB = 64, MOST_CLASSES = 4 };

static uint32_t follow(const struct snapshot *snapshot, uint32_t node, const char *name)
{
    return node ? snapshot_follow(snapshot, node, REFERENCE_INTERNAL, name) : 0;
}

static uint32_t property(const struct snapshot *snapshot, uint32_t node, const char *name)
{
    return node ? snapshot_follow(snapshot, node, REFERENCE_PROPERTY, name) : 0;
}

static const char *text_at(const struct snapshot *snapshot, uint32_t node, const char *name)
{
    uint32_t text = follow(snapshot, node, name);
    return text && snapshot->types[text] == NODE_STRING ? snapshot_name(snapshot, text) : "";
}

static uint32_t number_at(const struct snapshot *snapshot, uint32_t node, const char *name)
{
    return (uint32_t)strtoul(text_at(snapshot, follow(snapshot, node, name), "value"), NULL, 10);
}

uint32_t module_function(const struct snapshot *snapshot, uint32_t module)
{
    FOR_EDGES(edge, snapshot, module)
    {
        uint32_t function = follow(snapshot, snapshot->targets[edge], "function");
        if (function != 0)
            return function;
    }
    return 0;
}

const char *module_url(const struct snapshot *snapshot, uint32_t module)
{
    uint32_t function = module_function(snapshot, module);
    uint32_t script = function ? snapshot_script_of(snapshot, function) : 0;
    bool is_file = follow(snapshot, script, "line_offset") &&
                   !number_at(snapshot, script, "line_offset") &&
                   !number_at(snapshot, script, "column_offset");
    return is_file ? text_at(snapshot, script, "name") : "";
}

// `range` is a scope's description or the shared part of `function`.
static void add(mention_list *mentions, const struct snapshot *snapshot, struct mention mention,
                uint32_t function, uint32_t range)
{
    uint32_t script = function ? snapshot_script_of(snapshot, function) : 0;
    mention.url = text_at(snapshot, script, "name");
    mention.line = number_at(snapshot, script, "line_offset");
    mention.column = number_at(snapshot, script, "column_offset");
    mention.start = number_at(snapshot, range, "start_position");
    mention.end = number_at(snapshot, range, "end_position");
    if (*mention.url && (mention.end > 0 || mention.kind == MENTION_EXPORT))
        vec_push(mentions, mention);
}

// A function of the same script: that which closes over a scope, or runs in it.
static uint32_t function_of(const struct owners *owners, uint32_t scope)
{
    for (int i = 0; i < MAX_CLIMB && owners->all.items[scope].role == ROLE_SCOPE; i++)
        scope = owners->all.items[scope].parent;
    uint32_t node = owners->places.items[scope].node;
    if (owners->all.items[scope].role == ROLE_MODULE)
        return module_function(owners->snapshot, node);
    return owners->snapshot->types[node] == NODE_CLOSURE
               ? node
               : follow(owners->snapshot, node, "function");
}

static void mention_variable(mention_list *mentions, const struct owners *owners, uint32_t scope,
                             struct mention mention)
{
    const struct snapshot *snapshot = owners->snapshot;
    uint32_t description = follow(snapshot, owners->places.items[scope].node, "scope_info");
    const char *type = text_at(snapshot, description, "scope_type_name");
    // The global scope is that of every script.
    if (string_equal(type, "SCRIPT_SCOPE"))
        return;
    mention.kind = owners->all.items[scope].role == ROLE_MODULE ? MENTION_EXPORT
                   : string_equal(type, "MODULE_SCOPE")         ? MENTION_TOP_VARIABLE
                                                                : MENTION_VARIABLE;
    add(mentions, snapshot, mention, function_of(owners, scope), description);
}

static void mention_property(mention_list *mentions, const struct snapshot *snapshot, uint32_t node,
                             struct mention mention, bool follows)
{
    size_t before = mentions->count;
    bool is_static = snapshot->types[node] == NODE_CLOSURE;
    mention.kind = MENTION_FIELD;
    for (int i = 0; node != 0 && i < (is_static ? 1 : MOST_CLASSES); i++) {
        node = is_static ? node : property(snapshot, node, "__proto__");
        uint32_t class = is_static ? node : property(snapshot, node, "constructor");
        add(mentions, snapshot, mention, class, follow(snapshot, class, "shared"));
    }
    mention.kind = MENTION_KEY;
    if (follows && mentions->count == before)
        vec_push(mentions, mention);
}

void declarations_mention(mention_list *mentions, const struct owners *owners, uint32_t holder,
                          uint32_t label, size_t offset, bool follows)
{
    const struct snapshot *snapshot = owners->snapshot;
    struct mention mention = {.offset = (uint32_t)offset,
                              .name = snapshot_string(snapshot, label_value(label)),
                              .url = ""};
    if (label_type(label) == REFERENCE_VARIABLE)
        mention_variable(mentions, owners, holder, mention);
    else
        mention_property(mentions, snapshot, owners->places.items[holder].node, mention, follows);
}
