// Writes a heap snapshot of any size: records that point to each other, and arrays that leak.
// Usage: make_snapshot RECORDS ROOTS SHARED ROUND FILE
//
// Each root has ROUND items. If SHARED is 1, the records are held only through those items.
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/hash.h"

enum { ARRAY, STRING, OBJECT, SYNTHETIC, SHAPE };
enum { ELEMENT, PROPERTY, INTERNAL };
enum { TOP, GLOBAL, STORE, SHAPE_NODE, FIXED_NODES };
enum { RECORD_NODES = 4, RECORD_EDGES = 12, NODE_WIDTH = 6 };
enum { EMPTY, WINDOW, RECORD, LIST, ITEM, RECORDS, MAP, TITLE, TAGS, PEER, ELEMENTS, WORDS };

static const char HEADER[] =
    "{\"snapshot\":{\"meta\":{"
    "\"node_fields\":[\"type\",\"name\",\"id\",\"self_size\",\"edge_count\",\"detachedness\"],"
    "\"node_types\":[[\"array\",\"string\",\"object\",\"synthetic\",\"object shape\"]],"
    "\"edge_fields\":[\"type\",\"name_or_index\",\"to_node\"],"
    "\"edge_types\":[[\"element\",\"property\",\"internal\"]]},";
static const char WORD_LIST[] = "\"\",\"Window\",\"Record\",\"Array\",\"Item\",\"records\",\"map\","
                                "\"title\",\"tags\",\"peer\",\"elements\"";

struct heap {
    unsigned records, roots, shared, round;
    FILE *file;
    struct buffer text;
};

static void drain(struct heap *heap, size_t above)
{
    if (heap->text.size > above) {
        fwrite(heap->text.data, 1, heap->text.size, heap->file);
        heap->text.size = 0;
    }
}

// printf would take most of the benchmark's time.
static void put(struct heap *heap, const char *before, unsigned number)
{
    char digits[10];
    size_t start = sizeof digits;
    do
        digits[--start] = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    drain(heap, 1 << 16);
    buffer_text(&heap->text, before);
    buffer_append(&heap->text, digits + start, sizeof digits - start);
}

static void node(struct heap *heap, unsigned index, unsigned type, unsigned name, unsigned size,
                 unsigned edges)
{
    put(heap, index == TOP ? "\"nodes\":[" : ",", type);
    const unsigned rest[] = {name, index * 2 + 1, size, edges, 0};
    for (size_t i = 0; i < LENGTH_OF(rest); i++)
        put(heap, ",", rest[i]);
}

static void edge(struct heap *heap, unsigned type, unsigned name, unsigned target)
{
    put(heap, target == GLOBAL ? "],\n\"edges\":[" : ",", type);
    put(heap, ",", name);
    put(heap, ",", target * NODE_WIDTH);
}

static unsigned record_at(unsigned record)
{
    return FIXED_NODES + record * RECORD_NODES;
}

// Later rounds only add nodes at the end, so that ids stay.
static unsigned root_at(const struct heap *heap, unsigned root, unsigned round)
{
    return record_at(heap->records) + round * heap->roots + root;
}

static void write_nodes(struct heap *heap)
{
    node(heap, TOP, SYNTHETIC, EMPTY, 0, 1);
    node(heap, GLOBAL, OBJECT, WINDOW, 64, heap->roots + !heap->shared);
    node(heap, STORE, OBJECT, LIST, 16, heap->records);
    node(heap, SHAPE_NODE, SHAPE, EMPTY, 40, 0);
    for (unsigned i = 0; i < heap->records; i++) {
        node(heap, record_at(i), OBJECT, RECORD, 32, 4);
        node(heap, record_at(i) + 1, STRING, WORDS + heap->roots + i, 28, 1);
        node(heap, record_at(i) + 2, OBJECT, LIST, 16, 4);
        node(heap, record_at(i) + 3, ARRAY, EMPTY, 16, 3);
    }
    for (unsigned round = 0; round <= heap->round; round++) {
        for (unsigned i = 0; i < heap->roots; i++)
            node(heap, root_at(heap, i, round), OBJECT, round ? ITEM : LIST, 24,
                 round ? 1 : heap->round);
    }
}

static void write_record_edges(struct heap *heap, unsigned record)
{
    unsigned at = record_at(record);
    unsigned far = record_at((unsigned)(hash_number(record) % heap->records));
    unsigned near = record_at(record / 2 * 2);
    edge(heap, PROPERTY, TITLE, at + 1);
    edge(heap, PROPERTY, TAGS, at + 2);
    edge(heap, PROPERTY, PEER, far);
    edge(heap, INTERNAL, MAP, SHAPE_NODE);
    edge(heap, INTERNAL, MAP, SHAPE_NODE);
    for (int copy = 0; copy < 2; copy++) {
        edge(heap, ELEMENT, 0, near);
        edge(heap, ELEMENT, 1, far + 1);
        if (copy == 0)
            edge(heap, INTERNAL, ELEMENTS, at + 3);
        edge(heap, INTERNAL, MAP, SHAPE_NODE);
    }
}

static void write_edges(struct heap *heap)
{
    edge(heap, ELEMENT, 1, GLOBAL);
    if (!heap->shared)
        edge(heap, PROPERTY, RECORDS, STORE);
    for (unsigned i = 0; i < heap->roots; i++)
        edge(heap, PROPERTY, WORDS + i, root_at(heap, i, 0));
    for (unsigned i = 0; i < heap->records; i++)
        edge(heap, ELEMENT, i, record_at(i));
    for (unsigned i = 0; i < heap->records; i++)
        write_record_edges(heap, i);
    for (unsigned i = 0; i < heap->roots * heap->round; i++)
        edge(heap, ELEMENT, i % heap->round, root_at(heap, i / heap->round, i % heap->round + 1));
    for (unsigned i = 0; i < heap->roots * heap->round; i++)
        edge(heap, PROPERTY, RECORDS, STORE);
}

static unsigned argument(char **arguments, int index)
{
    return (unsigned)strtoul(arguments[index], NULL, 10);
}

int main(int count, char **arguments)
{
    FILE *file = count == 6 ? fopen(arguments[5], "w") : NULL;
    if (!file) {
        fputs("usage: make_snapshot RECORDS ROOTS SHARED ROUND FILE\n", stderr);
        return 2;
    }
    struct heap heap = {argument(arguments, 1), argument(arguments, 2), argument(arguments, 3),
                        argument(arguments, 4), file};
    buffer_printf(&heap.text, "%s\"node_count\":%u,\"edge_count\":%u},\n", HEADER,
                  root_at(&heap, 0, heap.round + 1),
                  1 + !heap.shared + heap.roots * (1 + 2 * heap.round) +
                      heap.records * (RECORD_EDGES + 1));
    write_nodes(&heap);
    write_edges(&heap);
    buffer_printf(&heap.text, "],\n\"strings\":[%s", WORD_LIST);
    for (unsigned i = 0; i < heap.roots + heap.records; i++) {
        put(&heap, i < heap.roots ? ",\n\"cache" : ",\n\"the title of record ", i);
        buffer_byte(&heap.text, '"');
    }
    buffer_text(&heap.text, "]}\n");
    drain(&heap, 0);
    buffer_free(&heap.text);
    return fclose(file) == 0 ? 0 : 2;
}
