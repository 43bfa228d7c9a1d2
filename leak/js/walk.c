// Decides what of an object's references are its parts, its items and its children.
#include "leak/js/walk.h"

#include "base/hash.h"

enum {
    SMALL_STRING = 64,   // bytes; a smaller one in a property is just a part of its object
    SMALL_ELEMENTS = 72, // an array that has been pushed to is at least this large
    SMALL_TABLE = 100,   // a Map or a Set that was never enlarged is smaller
    MOST_ROOM_AN_ITEM = 64,
};

static bool is_name(uint32_t label, enum role parent)
{
    enum reference_type type = label_type(label);
    return type == REFERENCE_PROPERTY || type == REFERENCE_VARIABLE || type == REFERENCE_KEY ||
           (type == REFERENCE_INTERNAL && parent != ROLE_TOP && parent != ROLE_BROWSER);
}

static enum rank rank_of(const struct walk *walk, uint32_t parent, uint32_t node, uint32_t label,
                         enum role role)
{
    if (role >= ROLE_DOM)
        return role == ROLE_BROWSER && !is_observable_array(snapshot_name(walk->snapshot, node))
                   ? RANK_BROWSER
                   : RANK_DOM;
    if (role == ROLE_SCOPE &&
        kinds_is_builtin_scope(&walk->owners->kinds, walk->owners->places.items[parent].node, node))
        return RANK_BUILTIN;
    if (walk->last_old_id == 0 || walk->snapshot->ids[node] <= walk->last_old_id)
        return RANK_SCRIPT;
    bool is_link = label_type(label) == REFERENCE_PROPERTY &&
                   label == walk->owners->places.items[parent].label;
    return is_link ? RANK_LINK : RANK_YOUNG;
}

void walk_add_owner(struct walk *walk, uint32_t parent, uint32_t node, uint32_t label,
                    enum role role)
{
    struct owners *owners = walk->owners;
    bool named = is_name(label, walk->role);
    uint32_t reference = named ? kinds_hash(&owners->kinds, label_value(label)) : 0;
    if (walk->role == ROLE_OBJECT && label_type(label) == REFERENCE_ELEMENT)
        reference = label;
    walk->reached[node] = true;
    enum rank rank = rank_of(walk, parent, node, label, role);
    vec_push(&walk->queues[rank].owners, (uint32_t)owners->all.count);
    vec_push(&owners->places, (struct owner_place){node, label});
    vec_push(&owners->all, (struct owner){
                               .parent = parent,
                               .key = reference,
                               .history = NO_INDEX,
                               .role = role,
                               .flags = named ? OWNER_NAMED : 0,
                           });
}

static void add_part(struct walk *walk, uint32_t node, uint32_t label)
{
    walk->reached[node] = true;
    vec_push(&walk->parts, (struct part){node, label});
}

// Nothing else of the agent's is followed, so that its own tables never count.
static void meet_wrapper(struct walk *walk, uint32_t wrapper, uint32_t label)
{
    struct wrapping wrapping = kinds_unwrap(&walk->owners->kinds, wrapper);
    walk->reached[wrapper] = walk->reached[wrapping.scope] = walk->reached[wrapping.cell] = true;
    if (!walk->reached[wrapping.callback])
        walk_add_owner(walk, walk->owner, wrapping.callback, label, ROLE_OBJECT);
}

static bool is_scripted(enum role role)
{
    return role > ROLE_TOP && role < ROLE_HOST;
}

static void meet_string(struct walk *walk, uint32_t node, uint32_t label)
{
    const struct snapshot *snapshot = walk->snapshot;
    bool may_grow = snapshot->types[node] == NODE_JOINED_STRING ||
                    snapshot->sizes[node] >= SMALL_STRING ||
                    label_type(label) == REFERENCE_VARIABLE;
    if (may_grow && walk->role != ROLE_STRING && walk->role != ROLE_TOP)
        walk_add_owner(walk, walk->owner, node, label, ROLE_STRING);
    else
        add_part(walk, node, label);
}

static void meet_dom(struct walk *walk, uint32_t node, uint32_t label)
{
    // The browser keeps removed nodes for ends of its own, such as undoing an edit.
    if (walk->role == ROLE_BROWSER || walk->role == ROLE_TOP)
        return;
    if (walk->kinds[node] == KIND_DOM) {
        if (walk->role != ROLE_DOM || label_has_name(label))
            walk_add_owner(walk, walk->owner, node, label, ROLE_DETACHED);
        return;
    }
    uint32_t document = dom_document(&walk->owners->kinds, node);
    if (document != 0 && !walk->reached[document])
        walk_add_owner(walk, walk->owner, document, label, ROLE_DOM);
}

// Gives a node that has no owner yet to the one in hand.
static void meet(struct walk *walk, uint32_t node, uint32_t label)
{
    static const uint8_t ROLE_OF[] = {
        [KIND_OBJECT] = ROLE_OBJECT, [KIND_SCOPE] = ROLE_SCOPE,  [KIND_MODULE] = ROLE_MODULE,
        [KIND_REALM] = ROLE_REALM,   [KIND_DOCUMENT] = ROLE_DOM,
    };
    switch (walk->kinds[node]) {
    case KIND_IGNORED:
    case KIND_NOTHING:
    case KIND_AGENT_SCOPE:
        break;
    case KIND_SCALAR:
        walk->reached[node] = true;
        walk->bytes += snapshot_size(walk->snapshot, node);
        break;
    case KIND_STRING:
        meet_string(walk, node, label);
        break;
    case KIND_STORE:
    case KIND_BACKING:
        add_part(walk, node, label);
        break;
    case KIND_NATIVE:
        walk_add_owner(walk, walk->owner, node, label,
                       is_scripted(walk->role) || label_type(label) == REFERENCE_PROPERTY
                           ? ROLE_HOST
                           : ROLE_BROWSER);
        break;
    case KIND_DOM:
    case KIND_ATTACHED:
        meet_dom(walk, node, label);
        break;
    case KIND_AGENT_FUNCTION:
        meet_wrapper(walk, node, label);
        break;
    default:
        walk_add_owner(walk, walk->owner, node, label, ROLE_OF[walk->kinds[node]]);
    }
}

// A WeakMap's value lives only if both its key and its table do, and then belongs to the key.
static void meet_ephemeron(struct walk *walk, uint32_t edge, bool from_table)
{
    uint64_t pair = ephemeron_hash(snapshot_edge_name(walk->snapshot, edge));
    uint32_t other = map_remove(&walk->half_reached, pair);
    if (other == NO_INDEX) {
        map_set(&walk->half_reached, pair, walk->owner);
        return;
    }
    uint32_t value = walk->snapshot->targets[edge];
    uint32_t label = label_of(REFERENCE_WEAK, 0);
    if (walk->kinds[value] == KIND_OBJECT)
        walk_add_owner(walk, from_table ? other : walk->owner, value, label, ROLE_OBJECT);
    else
        meet(walk, value, label);
}

// Follows an edge to a node that has no owner yet, unless it holds nothing for the app.
static void follow(struct walk *walk, uint32_t from, uint32_t edge, uint32_t label)
{
    enum meaning meaning = kinds_meaning(&walk->owners->kinds, walk->snapshot->labels[edge]);
    if (meaning == MEANS_EPHEMERON)
        meet_ephemeron(walk, edge, walk->snapshot->types[from] == NODE_ARRAY);
    else if (meaning == MEANS_BUFFER && walk->kinds[walk->snapshot->targets[edge]] == KIND_OBJECT)
        add_part(walk, walk->snapshot->targets[edge], label);
    else if (walk->kinds[from] == KIND_REALM ? meaning == MEANS_GLOBALS : meaning != MEANS_TOOL)
        meet(walk, walk->snapshot->targets[edge], label);
}

static uint32_t slot_of(const struct snapshot *snapshot, uint32_t edge)
{
    uint32_t label = snapshot->labels[edge];
    if (!label_has_name(label))
        return label_value(label);
    uint32_t slot = 0;
    for (const char *at = snapshot_edge_name(snapshot, edge); *at >= '0' && *at <= '9'; at++)
        slot = slot * 10 + (uint32_t)(*at - '0');
    return slot;
}

// Searches a hash table or a list of the engine's. A value stands in the slot after its key.
static void search_table(struct walk *walk, uint32_t table)
{
    const struct snapshot *snapshot = walk->snapshot;
    uint32_t key = 0;
    uint32_t value_slot = NO_INDEX;
    bool is_weak = false;
    FOR_EDGES(edge, snapshot, table)
    {
        uint32_t target = snapshot->targets[edge];
        uint32_t label = label_of(REFERENCE_HIDDEN, 0);
        if (label_type(snapshot->labels[edge]) == REFERENCE_WEAK) {
            is_weak = true;
            continue;
        }
        if (walk->kinds[target] == KIND_IGNORED || walk->kinds[target] == KIND_NOTHING)
            continue;
        uint32_t slot = slot_of(snapshot, edge);
        bool is_value = slot == value_slot;
        if (is_value && snapshot->types[key] == NODE_STRING)
            label = label_of(REFERENCE_KEY, snapshot->names[key]);
        key = target;
        value_slot = is_value ? NO_INDEX : slot + 1;
        if (kinds_meaning(&walk->owners->kinds, snapshot->labels[edge]) == MEANS_EPHEMERON)
            is_weak = true;
        else if (walk->role == ROLE_OBJECT && walk->kinds[target] != KIND_STORE)
            walk->items += !is_value;
        // A module lists its imports too, but they belong to the module that names them.
        bool is_import = walk->role == ROLE_MODULE && walk->kinds[target] == KIND_STORE &&
                         label_type(label) != REFERENCE_KEY;
        if (!walk->reached[target] && !is_import)
            follow(walk, table, edge, label);
    }
    // A weak table grows only with what something else keeps alive.
    if (!is_weak)
        walk->bytes += snapshot_size(snapshot, table);
}

static bool is_callback(const struct walk *walk, uint32_t label, uint32_t target)
{
    return label_type(label) == REFERENCE_ELEMENT &&
           kinds_is_callback(&walk->owners->kinds, target);
}

// An object whose keys are ever higher numbers gets an ever larger store, though each is deleted
// again. So empty room counts only in step with the items, unless it may hold an array's numbers.
static uint64_t weigh_copy(const struct walk *walk, uint32_t store)
{
    enum { LEAST_ROOM = 128, ROOM_AN_ITEM = 40 };
    const struct snapshot *snapshot = walk->snapshot;
    uint64_t room = LEAST_ROOM + (uint64_t)walk->items * ROOM_AN_ITEM;
    if (snapshot_size(snapshot, store) <= room)
        return snapshot_size(snapshot, store);
    bool may_hold_numbers = snapshot->first_edge[store + 1] - snapshot->first_edge[store] <= 1 &&
                            string_equal(owner_name(walk->owners, walk->owner), "Array");
    return may_hold_numbers ? snapshot_size(snapshot, store) : room;
}

// What a cell or a proxy holds goes by the name of the reference to that.
static void search_part(struct walk *walk, struct part part)
{
    const struct snapshot *snapshot = walk->snapshot;
    if (snapshot->types[part.node] == NODE_ARRAY) {
        if (kinds_meaning(&walk->owners->kinds, part.label) != MEANS_COPY) {
            search_table(walk, part.node);
            return;
        }
        walk->bytes += weigh_copy(walk, part.node);
    } else if (walk->kinds[part.node] != KIND_BACKING) {
        walk->bytes += snapshot_size(snapshot, part.node);
    }
    FOR_EDGES(edge, snapshot, part.node)
    {
        uint32_t label = snapshot->labels[edge];
        uint32_t target = snapshot->targets[edge];
        if (walk->role == ROLE_BROWSER)
            walk->items += is_callback(walk, label, target);
        if (!walk->reached[target] && label_type(label) != REFERENCE_WEAK)
            follow(walk, part.node, edge, part.label);
    }
}

// Whether it has a store with more room than the items in the snapshot explain.
static bool is_opaque(const struct walk *walk, uint32_t node)
{
    const struct snapshot *snapshot = walk->snapshot;
    FOR_EDGES(edge, snapshot, node)
    {
        uint32_t store = snapshot->targets[edge];
        if (snapshot->types[store] != NODE_ARRAY || snapshot->sizes[store] < SMALL_ELEMENTS ||
            snapshot_size(snapshot, store) < (uint64_t)walk->items * MOST_ROOM_AN_ITEM)
            continue;
        const char *name = snapshot_edge_name(snapshot, edge);
        if (string_equal(name, "table") ? snapshot_size(snapshot, store) >= SMALL_TABLE
                                        : string_equal(name, "elements") &&
                                              string_equal(snapshot_name(snapshot, node), "Array"))
            return true;
    }
    return false;
}

static void search_object(struct walk *walk, uint32_t node)
{
    const struct snapshot *snapshot = walk->snapshot;
    bool has_elements = walk->role == ROLE_OBJECT;
    FOR_EDGES(edge, snapshot, node)
    {
        uint32_t label = snapshot->labels[edge];
        uint32_t target = snapshot->targets[edge];
        enum reference_type type = label_type(label);
        if (walk->role == ROLE_BROWSER)
            walk->items += is_callback(walk, label, target);
        else if (type == REFERENCE_PROPERTY || (has_elements && type == REFERENCE_ELEMENT))
            walk->items += walk->kinds[target] != KIND_NOTHING;
        if (!walk->reached[target] && type != REFERENCE_WEAK)
            follow(walk, node, edge, label);
    }
}

void walk_expand(struct walk *walk, uint32_t index)
{
    struct owners *owners = walk->owners;
    uint32_t node = owners->places.items[index].node;
    walk->owner = index;
    walk->role = owners->all.items[index].role;
    walk->bytes = snapshot_size(walk->snapshot, node);
    walk->items = 0;
    if (walk->role == ROLE_DOM) {
        const uint32_t *child = dom_tree_children(&walk->dom, node);
        for (; *child != NO_INDEX; child++, walk->items++)
            walk_add_owner(walk, index, *child, label_of(REFERENCE_HIDDEN, 0), ROLE_DOM);
    }
    search_object(walk, node);
    while (walk->parts.count > 0)
        search_part(walk, vec_pop(&walk->parts));

    if (walk->role == ROLE_BROWSER && walk->items == 0 &&
        is_observable_array(owner_name(owners, owners->all.items[index].parent)))
        walk->items = 1;

    struct owner *owner = &owners->all.items[index];
    uint32_t class_hash = kinds_class(&owners->kinds, node);
    owner->class_hash = (uint16_t)class_hash;
    owner->key = (uint32_t)hash_combine(class_hash, owner->key);
    owner->id = walk->snapshot->ids[node];
    owner->bytes = walk->bytes;
    owner->items = walk->items;
    if (walk->role == ROLE_OBJECT && walk->bytes >= SMALL_ELEMENTS && is_opaque(walk, node))
        owner->flags |= OWNER_OPAQUE;
}
