// Writes a path from the nearest thing that a programmer can find: a variable, a global object or a
// DOM node.
#include "leak/js/paths.h"

#include <ctype.h>

#include "base/credentials.h"
#include "base/url.h"
#include "leak/js/declarations.h"

enum { MAX_STEPS = 64, SHOWN_AT_EACH_END = 4, MAX_NAME = 60, MAX_SELECTORS = 3 };

// It is scrubbed before it is cut, since half a credential cannot be recognised.
static void append_name(struct buffer *text, const char *name, size_t size)
{
    size_t start = text->size;
    url_append_scrubbed(text, (struct bytes){(const uint8_t *)name, size});
    if (text->size - start <= MAX_NAME)
        return;
    for (text->size = start + MAX_NAME;
         text->size > start && (text->data[text->size] & 0xc0) == 0x80;)
        text->size--;
    buffer_text(text, "…");
}

static void append_between(struct buffer *text, const char *open, const char *name,
                           const char *close)
{
    buffer_text(text, open);
    append_name(text, name, strlen(name));
    buffer_text(text, close);
}

static bool is_identifier(const char *name)
{
    for (const char *at = name + (name[0] == '#'); *at; at++) {
        if (!isalnum((uint8_t)*at) && !strchr("_$", *at) && (uint8_t)*at < 0x80)
            return false;
    }
    return name[0] != '\0' && !isdigit((uint8_t)name[0]);
}

void path_step(struct buffer *text, const struct snapshot *snapshot, uint32_t label)
{
    enum reference_type type = label_type(label);
    if (type == REFERENCE_WEAK || !label_has_name(label)) {
        buffer_text(text, type == REFERENCE_WEAK ? "[[WeakMap value]]" : "[*]");
        return;
    }
    const char *name = snapshot_string(snapshot, label_value(label));
    if (type == REFERENCE_VARIABLE)
        append_between(text, "", name, "");
    else if (type == REFERENCE_KEY)
        append_between(text, ".get(\"", name, "\")");
    else if (isdigit((uint8_t)name[0]) ||
             (type != REFERENCE_PROPERTY && string_equal(name, "elements")))
        buffer_text(text, "[*]");
    else if (type != REFERENCE_PROPERTY)
        append_between(text, "[[",
                       string_equal(name, "reactions_or_result") ? "PromiseResult" : name, "]]");
    else if (is_identifier(name))
        append_between(text, ".", name, "");
    else if (name[0] == '<')
        append_between(text, "[", name, "]");
    else
        append_between(text, "[\"", name, "\"]");
}

static enum role role_of(const struct owners *owners, uint32_t owner)
{
    return owners->all.items[owner].role;
}

static uint32_t parent_of(const struct owners *owners, uint32_t owner)
{
    return owners->all.items[owner].parent;
}

// The first word of an attribute in a node's name, such as <div id="list" class="a b">.
static bool append_attribute(struct buffer *text, const char *name, const char *start, char sign)
{
    const char *value = strstr(name, start);
    size_t size = value ? strcspn(value + strlen(start), "\" ") : 0;
    if (size > 0) {
        buffer_byte(text, (uint8_t)sign);
        append_name(text, value + strlen(start), size);
    }
    return size > 0;
}

static void append_element(struct buffer *text, const struct owners *owners, uint32_t owner)
{
    const char *name = owner_name(owners, owner);
    if (owners->kinds.of_node[owners->places.items[owner].node] == KIND_DOCUMENT) {
        buffer_text(text, "document");
        return;
    }
    const char *tag = strchr(name, '<') ? strchr(name, '<') + 1 : name;
    append_name(text, tag, strcspn(tag, " >"));
    if (!append_attribute(text, name, " id=\"", '#'))
        append_attribute(text, name, " class=\"", '.');
}

static void append_selector(struct buffer *text, const struct owners *owners, uint32_t owner,
                            unsigned room)
{
    const char *name = owner_name(owners, owner);
    uint32_t parent = parent_of(owners, owner);
    bool is_plain = strstr(name, " id=\"") || string_starts_with(name, "<body") ||
                    string_starts_with(name, "<head") || string_starts_with(name, "<html");
    if (!is_plain && room > 1 && role_of(owners, parent) == ROLE_DOM) {
        append_selector(text, owners, parent, room - 1);
        buffer_text(text, " > ");
    }
    append_element(text, owners, owner);
}

static uint32_t follow(const struct snapshot *snapshot, uint32_t node, const char *name)
{
    return node ? snapshot_follow(snapshot, node, REFERENCE_INTERNAL, name) : 0;
}

// Appends the prefix and the name of the file that a function is in, if that is known.
static void append_file(struct buffer *text, const struct snapshot *snapshot, uint32_t function,
                        const char *prefix)
{
    uint32_t name = follow(snapshot, snapshot_script_of(snapshot, function), "name");
    const char *url =
        name && snapshot->types[name] == NODE_STRING ? snapshot_name(snapshot, name) : "";
    struct bytes file = url_file_name(url);
    if (file.size > 0 && !string_starts_with(url, "blob:") && !string_starts_with(url, "data:")) {
        buffer_text(text, prefix);
        append_name(text, (const char *)file.data, file.size);
    }
}

static bool has_variable(const struct snapshot *snapshot, uint32_t scope, const char *name)
{
    return snapshot_follow(snapshot, scope, REFERENCE_VARIABLE, name) != 0;
}

// A scope's description lists the names of its variables, and after them that of its function.
static const char *function_of_scope(const struct snapshot *snapshot, uint32_t scope)
{
    uint32_t description = follow(snapshot, scope, "scope_info");
    const char *found = NULL;
    for (uint32_t edge = snapshot->first_edge[description + 1];
         description != 0 && edge-- > snapshot->first_edge[description];) {
        const char *name = snapshot_name(snapshot, snapshot->targets[edge]);
        bool is_slot = !isalpha((uint8_t)snapshot_edge_name(snapshot, edge)[0]);
        if (!is_slot || snapshot->types[snapshot->targets[edge]] != NODE_STRING || name[0] == '\0')
            continue;
        if (has_variable(snapshot, scope, name))
            break;
        found = name;
    }
    return found;
}

static const char *scope_type(const struct snapshot *snapshot, uint32_t scope)
{
    uint32_t type = follow(snapshot, follow(snapshot, scope, "scope_info"), "scope_type_name");
    return type ? snapshot_name(snapshot, type) : "";
}

static void append_scope(struct buffer *text, const struct owners *owners, uint32_t owner)
{
    const struct snapshot *snapshot = owners->snapshot;
    uint32_t scope = owners->places.items[owner].node;
    for (int i = 0; i < MAX_STEPS && string_equal(scope_type(snapshot, scope), "BLOCK_SCOPE") &&
                    owners->kinds.of_node[follow(snapshot, scope, "previous")] == KIND_SCOPE;
         i++)
        scope = follow(snapshot, scope, "previous");
    uint32_t module =
        role_of(owners, owner) == ROLE_MODULE ? scope : follow(snapshot, scope, "extension");
    if (owners->kinds.of_node[module] == KIND_MODULE) {
        buffer_text(text, "the top scope");
        append_file(text, snapshot, module_function(snapshot, module), " of ");
        return;
    }
    if (string_equal(scope_type(snapshot, scope), "SCRIPT_SCOPE") ||
        role_of(owners, parent_of(owners, owner)) == ROLE_REALM) {
        buffer_text(text, "the global scope");
        return;
    }
    const char *function = function_of_scope(snapshot, scope);
    if (function) {
        append_between(text, "the closure of ", function, "");
        return;
    }
    buffer_text(text, "an anonymous closure");
    for (int i = 0; i < MAX_STEPS && role_of(owners, owner) == ROLE_SCOPE; i++)
        owner = parent_of(owners, owner);
    append_file(text, snapshot, owners->places.items[owner].node, " in ");
}

bool owner_is_global(const struct owners *owners, uint32_t owner)
{
    enum role role = role_of(owners, owner);
    enum role above = role_of(owners, parent_of(owners, owner));
    const char *name = owner_name(owners, owner);
    if (role != ROLE_OBJECT && role != ROLE_HOST && role != ROLE_BROWSER)
        return false;
    return above == ROLE_REALM || string_starts_with(name, "Window /") ||
           string_starts_with(name, "Window [") ||
           (above == ROLE_TOP &&
            (string_equal(name, "Window") || string_starts_with(name, "global")));
}

void path_object(struct buffer *text, const struct owners *owners, uint32_t owner)
{
    const char *name = owner_name(owners, owner);
    enum role role = role_of(owners, owner);
    if (role == ROLE_SCOPE || role == ROLE_MODULE)
        append_scope(text, owners, owner);
    else if (role == ROLE_DOM || role == ROLE_DETACHED)
        append_element(text, owners, owner);
    else if (role == ROLE_STRING || role == ROLE_REALM)
        buffer_text(text, role == ROLE_STRING ? "string" : "the global scope");
    else if (owner_is_global(owners, owner))
        buffer_text(text, strstr(name, "Window")   ? "window"
                          : strstr(name, "Worker") ? "self"
                                                   : "globalThis");
    else if (owners->snapshot->types[owners->places.items[owner].node] == NODE_CLOSURE)
        append_between(text, name[0] ? "function " : "function", name, "");
    else
        append_name(text, name, strcspn(name, "<"));
}

static bool is_scope(enum role role)
{
    return role == ROLE_SCOPE || role == ROLE_MODULE;
}

static bool is_anchor(const struct owners *owners, uint32_t owner)
{
    enum role role = role_of(owners, owner);
    enum role above = role_of(owners, parent_of(owners, owner));
    const struct owner_place *places = owners->places.items;
    if (role == ROLE_SCOPE &&
        kinds_is_builtin_scope(&owners->kinds, places[parent_of(owners, owner)].node,
                               places[owner].node))
        return false;
    bool is_property = label_type(owners->places.items[owner].label) == REFERENCE_PROPERTY;
    // No script can follow the browser's own references.
    bool is_browsers = !is_property && (above == ROLE_BROWSER || role == ROLE_BROWSER);
    return is_scope(role) || role == ROLE_DOM || role == ROLE_REALM || above == ROLE_TOP ||
           is_browsers || owner_is_global(owners, owner);
}

struct step {
    uint32_t holder;
    uint32_t label;
};

struct path_writer {
    struct buffer *text;
    const struct owners *owners;
    mention_list *mentions;       // or NULL
    struct step steps[MAX_STEPS]; // from the last back to the first
    size_t count;
};

// Gives whether it added a mention.
static bool append_step(struct path_writer *writer, struct step step, bool follows)
{
    size_t offset = writer->text->size;
    path_step(writer->text, writer->owners->snapshot, step.label);
    bool is_property =
        label_type(step.label) == REFERENCE_PROPERTY && writer->text->data[offset] == '.';
    if (!writer->mentions || (!is_property && label_type(step.label) != REFERENCE_VARIABLE))
        return false;
    size_t before = writer->mentions->count;
    declarations_mention(writer->mentions, writer->owners, step.holder, step.label,
                         offset + is_property, follows);
    return writer->mentions->count > before;
}

static void append_steps(struct path_writer *writer)
{
    size_t count = writer->count;
    bool follows = false;
    for (size_t i = count; i-- > 0;) {
        bool is_shown = i < SHOWN_AT_EACH_END || count - i <= SHOWN_AT_EACH_END ||
                        count <= 2 * SHOWN_AT_EACH_END + 1;
        follows = is_shown && append_step(writer, writer->steps[i], follows);
        if (!is_shown && i == SHOWN_AT_EACH_END)
            buffer_text(writer->text, " … ");
    }
}

static void write_in_scope(struct path_writer *writer, uint32_t scope)
{
    struct buffer *text = writer->text;
    uint32_t *first = writer->count > 0 ? &writer->steps[writer->count - 1].label : NULL;
    if (first && label_type(*first) == REFERENCE_KEY)
        *first = label_of(REFERENCE_VARIABLE, label_value(*first));
    buffer_text(text, first ? "" : "variables");
    append_steps(writer);
    buffer_text(text, " in ");
    if (writer->mentions && writer->mentions->count > 0)
        vec_push(writer->mentions,
                 (struct mention){MENTION_SCOPE, (uint32_t)text->size, .url = ""});
    append_scope(text, writer->owners, scope);
}

static void write_path(struct path_writer *writer, uint32_t owner)
{
    const struct owners *owners = writer->owners;
    struct buffer *text = writer->text;
    for (; writer->count < MAX_STEPS && !is_anchor(owners, owner); owner = parent_of(owners, owner))
        writer->steps[writer->count++] =
            (struct step){parent_of(owners, owner), owners->places.items[owner].label};
    enum role role = role_of(owners, owner);
    if (is_scope(role)) {
        write_in_scope(writer, owner);
        return;
    }
    bool is_named = role == ROLE_REALM || owner_is_global(owners, owner);
    bool is_quoted = writer->count > 0 && !is_named;
    buffer_text(text, is_quoted ? "(" : "");
    if (role == ROLE_DOM)
        append_selector(text, owners, owner, MAX_SELECTORS);
    else
        path_object(text, owners, owner);
    buffer_text(text, is_quoted ? ")" : "");
    append_steps(writer);
}

void path_to(struct buffer *text, const struct owners *owners, uint32_t owner,
             mention_list *mentions)
{
    write_path(&(struct path_writer){text, owners, mentions}, owner);
}

void path_through(struct buffer *text, const struct owners *owners, uint32_t owner, uint32_t label,
                  mention_list *mentions)
{
    write_path(&(struct path_writer){text, owners, mentions, {{owner, label}}, 1}, owner);
}
