// Tarjan's algorithm, with a stack of its own.
#include "causal/cycles.h"

#include "base/vec.h"

// Arcs count from 1, so that 0 ends a list.
struct arc {
    uint32_t to;
    uint32_t next;
};

struct vertex {
    uint32_t arcs;  // that are yet to be followed
    uint32_t order; // of its first visit, from 1
    uint32_t low;   // the least order that it reaches among the open vertices
    bool is_open;
};

struct search {
    struct vertex *vertices;
    VEC(struct arc) arcs;
    VEC(uint32_t) path;
    VEC(uint32_t) open;
    uint32_t visited;
    uint32_t *component_of;
};

static void enter(struct search *search, uint32_t index)
{
    struct vertex *vertex = &search->vertices[index];
    vertex->order = vertex->low = ++search->visited;
    vertex->is_open = true;
    vec_push(&search->path, index);
    vec_push(&search->open, index);
}

static void leave(struct search *search)
{
    uint32_t index = vec_pop(&search->path);
    const struct vertex *vertex = &search->vertices[index];
    if (search->path.count) {
        struct vertex *parent = &search->vertices[vec_last(&search->path)];
        parent->low = MIN_OF(parent->low, vertex->low);
    }
    while (vertex->low == vertex->order && vertex->is_open) {
        uint32_t member = vec_pop(&search->open);
        search->vertices[member].is_open = false;
        search->component_of[member] = index;
    }
}

static void search_from(struct search *search, uint32_t start)
{
    enter(search, start);
    while (search->path.count) {
        struct vertex *vertex = &search->vertices[vec_last(&search->path)];
        if (!vertex->arcs) {
            leave(search);
            continue;
        }
        struct arc arc = search->arcs.items[vertex->arcs - 1];
        vertex->arcs = arc.next;
        if (!search->vertices[arc.to].order)
            enter(search, arc.to);
        else if (search->vertices[arc.to].is_open)
            vertex->low = MIN_OF(vertex->low, search->vertices[arc.to].order);
    }
}

uint32_t *find_components(uint32_t vertex_count, const struct map *arcs)
{
    struct search search = {.vertices = memory_new(vertex_count, sizeof(struct vertex)),
                            .component_of = memory_new(vertex_count, sizeof(uint32_t))};
    for (size_t i = 0; i < arcs->capacity; i++) {
        if (arcs->slots[i].value == NO_INDEX)
            continue;
        struct vertex *from = &search.vertices[arcs->slots[i].key >> 32];
        vec_push(&search.arcs, (struct arc){(uint32_t)arcs->slots[i].key, from->arcs});
        from->arcs = (uint32_t)search.arcs.count;
    }
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
        if (!search.vertices[vertex].order)
            search_from(&search, vertex);
    }
    free(search.vertices);
    vec_free(&search.arcs);
    vec_free(&search.path);
    vec_free(&search.open);
    return search.component_of;
}
