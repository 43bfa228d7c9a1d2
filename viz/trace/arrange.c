// Puts the branches of each node on shelves, one below the other, and the trees in a grid.
//
// Graphviz places the boxes. We only foresee how wide it will make a branch, by pushing the
// outlines of its branches together.
#include "viz/trace/arrange.h"

#include <limits.h>

// In points, of which a screen of 1,600 pixels has 1,200.
enum { SCREEN_WIDTH = 1140, SHELF_WIDTH = 760, GAP = 18, LANE = 50, MOST_COLUMNS = 6 };

struct span {
    int left, right;
};

// By rank.
typedef VEC(struct span) outline;

// The order in which nodes are made.
enum turn { HEAD_OF_OWN_CODE, OTHER_HEAD, BELOW_A_HEAD };

// A node with all that hangs below it.
struct branch {
    uint32_t node;
    uint32_t edge;   // by which it hangs, or NO_INDEX
    outline outline; // around the middle of the node
    int width;
    int spread; // what lanes add to that
    int place;  // on its shelf
    bool has_own_code;
};

static int width_of(const outline *shape)
{
    struct span all = {INT_MAX, INT_MIN};
    for (size_t rank = 0; rank < shape->count; rank++)
        all = (struct span){MIN_OF(all.left, shape->items[rank].left),
                            MAX_OF(all.right, shape->items[rank].right)};
    return shape->count ? all.right - all.left : 0;
}

// The leftmost place on a shelf at which a shape is clear of what is there.
static int place_beside(const outline *shelf, const outline *shape)
{
    int place = 0;
    for (size_t rank = 0; rank < MIN_OF(shelf->count, shape->count); rank++)
        place = MAX_OF(place, shelf->items[rank].right - shape->items[rank].left);
    return place;
}

static void put_on_shelf(outline *shelf, const outline *shape, int place)
{
    for (size_t rank = 0; rank < shape->count; rank++) {
        struct span span = {shape->items[rank].left + place, shape->items[rank].right + place};
        if (rank < shelf->count)
            shelf->items[rank].right = span.right;
        else
            vec_push(shelf, span);
    }
}

// `last` is the place of the last branch on the shelf, which is left empty.
static void hang_shelf(struct branch *parent, outline *shelf, int last)
{
    for (size_t rank = 0; rank < shelf->count; rank++)
        vec_push(&parent->outline, (struct span){shelf->items[rank].left - last / 2,
                                                 shelf->items[rank].right - last / 2});
    shelf->count = 0;
}

static bool hangs_below(const struct fold *fold, const struct branch *child, uint32_t node)
{
    return child->edge != NO_INDEX && fold->edges.items[child->edge].from == node;
}

// Each edge to a lower shelf takes a lane beside the boxes above.
static int room_on_shelves(const struct fold *fold, uint32_t node, const struct branch *branches)
{
    int room = SCREEN_WIDTH;
    for (size_t i = node + 1; i < fold->nodes.count; i++)
        room -= hangs_below(fold, &branches[i], node) ? LANE : 0;
    return MIN_OF(room, SHELF_WIDTH);
}

static void shelve(const struct fold *fold, uint32_t node, struct branch *branches, uint32_t *drops)
{
    struct branch *parent = &branches[node];
    outline shelf = {0};
    int room = room_on_shelves(fold, node, branches);
    int last = 0;
    for (size_t i = node + 1; i < fold->nodes.count; i++) {
        struct branch *child = &branches[i];
        if (!hangs_below(fold, child, node))
            continue;
        child->place = place_beside(&shelf, &child->outline);
        if (shelf.count && child->place + child->width / 2 - shelf.items[0].left > room) {
            hang_shelf(parent, &shelf, last);
            child->place = 0;
        }
        put_on_shelf(&shelf, &child->outline, last = child->place);
        drops[child->edge] = (uint32_t)parent->outline.count;
        parent->spread += child->spread + (parent->outline.count > 1 ? LANE : 0);
        parent->has_own_code |= child->has_own_code || !fold->nodes.items[i].is_plumbing;
    }
    hang_shelf(parent, &shelf, last);
    parent->width = width_of(&parent->outline);
    vec_free(&shelf);
}

static enum turn turn_of(const struct branch *branch)
{
    return branch->edge != NO_INDEX ? BELOW_A_HEAD
           : branch->has_own_code   ? HEAD_OF_OWN_CODE
                                    : OTHER_HEAD;
}

// Graphviz keeps the order of siblings, so the edges to a lower shelf pass between the boxes above.
static int compare_branches(const void *left, const void *right)
{
    const struct branch *a = left;
    const struct branch *b = right;
    if (turn_of(a) != turn_of(b))
        return turn_of(a) < turn_of(b) ? -1 : 1;
    if (a->place != b->place)
        return a->place < b->place ? -1 : 1;
    return (a->node > b->node) - (a->node < b->node);
}

static int grid_width(const struct branch *sorted, size_t count, unsigned columns)
{
    int widest[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < count && sorted[i].edge == NO_INDEX; i++)
        widest[i % columns] = MAX_OF(widest[i % columns], sorted[i].width + sorted[i].spread);
    int width = 0;
    for (unsigned column = 0; column < columns; column++)
        width += widest[column];
    return width;
}

struct arrangement arrange(const struct fold *fold, const unsigned *widths)
{
    uint32_t count = (uint32_t)fold->nodes.count;
    struct arrangement plan = {memory_new(count, sizeof *plan.order),
                               memory_new(fold->edges.count, sizeof *plan.drops), MOST_COLUMNS};
    struct branch *branches = memory_new(count, sizeof *branches);
    for (uint32_t node = 0; node < count; node++) {
        int half = (int)(widths[node] + GAP) / 2;
        branches[node] = (struct branch){node, NO_INDEX};
        vec_push(&branches[node].outline, (struct span){-half, half});
    }
    for (uint32_t i = 0; i < fold->edges.count; i++) {
        struct branch *branch = &branches[fold->edges.items[i].to];
        branch->edge = MIN_OF(branch->edge, i);
    }
    for (uint32_t node = count; node-- > 0;)
        shelve(fold, node, branches, plan.drops);
    qsort(branches, count, sizeof *branches, compare_branches);
    while (plan.columns > 1 && grid_width(branches, count, plan.columns) > SCREEN_WIDTH)
        plan.columns--;
    for (uint32_t i = 0; i < count; i++) {
        plan.order[i] = branches[i].node;
        vec_free(&branches[i].outline);
    }
    free(branches);
    return plan;
}

bool is_deep(const struct fold *fold)
{
    uint32_t *depths = memory_new(fold->nodes.count, sizeof *depths);
    uint32_t *breadths = memory_new(fold->nodes.count, sizeof *breadths);
    for (size_t i = 0; i < fold->edges.count; i++) {
        struct fold_edge edge = fold->edges.items[i];
        depths[edge.to] = MAX_OF(depths[edge.to], depths[edge.from] + 1);
    }
    uint32_t depth = 0;
    uint32_t breadth = 0;
    for (size_t i = 0; i < fold->nodes.count; i++) {
        breadths[depths[i]]++;
        depth = MAX_OF(depth, depths[i] + 1);
        breadth = MAX_OF(breadth, breadths[depths[i]]);
    }
    free(depths);
    free(breadths);
    return depth >= breadth;
}
