// Builds each document's tree from the top: of the nodes that point to an element, all but its
// children have been placed before it.
#include "leak/js/dom_tree.h"

struct pointer {
    uint32_t from;
    uint32_t next; // the one before that has the same target
};

struct building {
    struct kinds *kinds;
    struct dom_tree tree;
    struct map last_pointer; // by target
    VEC(struct pointer) pointers;
};

uint32_t dom_document(const struct kinds *kinds, uint32_t node)
{
    FOR_EDGES(edge, kinds->snapshot, node)
    {
        if (kinds->of_node[kinds->snapshot->targets[edge]] == KIND_DOCUMENT)
            return kinds->snapshot->targets[edge];
    }
    return 0;
}

// Where a node's place in the tree follows its document, the edges before that are others, such
// as a field's form.
static void add_pointers(struct building *building, uint32_t node)
{
    const struct snapshot *snapshot = building->kinds->snapshot;
    bool any = false;
    for (uint32_t edge = snapshot->first_edge[node + 1]; edge-- > snapshot->first_edge[node];) {
        uint32_t target = snapshot->targets[edge];
        enum kind kind = building->kinds->of_node[target];
        if (kind == KIND_DOCUMENT && any)
            return;
        if (kind != KIND_DOM || target == node || label_has_name(snapshot->labels[edge]))
            continue;
        any = true;
        vec_push(&building->pointers,
                 (struct pointer){node, map_get(&building->last_pointer, target)});
        map_set(&building->last_pointer, target, (uint32_t)building->pointers.count - 1);
    }
}

static void note_frame_window(struct building *building, uint32_t element)
{
    const struct snapshot *snapshot = building->kinds->snapshot;
    FOR_EDGES(to_frame, snapshot, element)
    {
        uint32_t frame = snapshot->targets[to_frame];
        if (!string_ends_with(snapshot_name(snapshot, frame), "LocalFrame"))
            continue;
        FOR_EDGES(edge, snapshot, frame)
        {
            if (string_starts_with(snapshot_name(snapshot, snapshot->targets[edge]), "Window"))
                map_set(&building->tree.frame_windows, snapshot->targets[edge], 0);
        }
    }
}

static void attach(struct building *building, uint32_t parent, uint32_t child)
{
    struct dom_tree *tree = &building->tree;
    if (building->kinds->of_node[child] != KIND_DOM)
        return;
    building->kinds->of_node[child] = KIND_ATTACHED;
    map_get_or_set(&tree->first_child, parent, (uint32_t)tree->children.count);
    vec_push(&tree->children, child);
    if (string_starts_with(snapshot_name(building->kinds->snapshot, child), "<iframe"))
        note_frame_window(building, child);
}

static void attach_top(struct building *building, uint32_t document)
{
    const struct snapshot *snapshot = building->kinds->snapshot;
    FOR_EDGES(edge, snapshot, document)
    {
        const char *name = snapshot_name(snapshot, snapshot->targets[edge]);
        if (string_starts_with(name, "<html") || string_equal(name, "HTMLHtmlElement"))
            attach(building, document, snapshot->targets[edge]);
    }
    vec_push(&building->tree.children, NO_INDEX);
}

struct dom_tree dom_tree_build(struct kinds *kinds)
{
    struct building building = {.kinds = kinds};
    VEC(uint32_t) documents = {0};
    for (uint32_t node = 0; node < kinds->snapshot->node_count; node++) {
        if (kinds->of_node[node] == KIND_DOM)
            add_pointers(&building, node);
        else if (kinds->of_node[node] == KIND_DOCUMENT)
            vec_push(&documents, node);
    }
    for (size_t i = 0; i < documents.count; i++)
        attach_top(&building, documents.items[i]);
    for (size_t next = 0; next < building.tree.children.count; next++) {
        uint32_t parent = building.tree.children.items[next];
        if (parent == NO_INDEX)
            continue;
        size_t before = building.tree.children.count;
        for (uint32_t i = map_get(&building.last_pointer, parent); i < building.pointers.count;
             i = building.pointers.items[i].next)
            attach(&building, parent, building.pointers.items[i].from);
        if (building.tree.children.count > before)
            vec_push(&building.tree.children, NO_INDEX);
    }
    vec_free(&documents);
    vec_free(&building.pointers);
    map_free(&building.last_pointer);
    return building.tree;
}

const uint32_t *dom_tree_children(const struct dom_tree *tree, uint32_t node)
{
    static const uint32_t NONE = NO_INDEX;
    uint32_t first = map_get(&tree->first_child, node);
    return first == NO_INDEX ? &NONE : &tree->children.items[first];
}

bool dom_tree_frames(const struct dom_tree *tree, const struct snapshot *snapshot, uint32_t realm)
{
    uint32_t global = snapshot_follow(snapshot, realm, REFERENCE_INTERNAL, "global_object");
    FOR_EDGES(edge, snapshot, global)
    {
        if (label_type(snapshot->labels[edge]) == REFERENCE_INTERNAL &&
            map_get(&tree->frame_windows, snapshot->targets[edge]) != NO_INDEX)
            return true;
    }
    return false;
}

void dom_tree_free(struct dom_tree *tree)
{
    map_free(&tree->frame_windows);
    map_free(&tree->first_child);
    vec_free(&tree->children);
}
