// Reads a snapshot's sections into columns.
//
// Arrays grow with the numbers that have arrived: the header's counts only bound them.
#include "leak/js/snapshot/parser.h"

#include "leak/js/columns.h"
#include "leak/js/snapshot/layout.h"

// A label keeps a string's index above its type, and places in the text have 32 bits.
enum { MAX_STRINGS = 1 << (32 - REFERENCE_TYPE_BITS), MAX_TEXT_MIB = 4000 };

// Sizes end up in doubles, and their sums must not overflow.
#define MAX_LARGE_BYTES (UINT64_C(1) << 53)

// The highest index into a section that may come later, and where it stands.
struct demand {
    uint64_t count;
    uint64_t offset;
};

struct parser {
    struct input *input;
    struct snapshot *snapshot;
    struct layout layout;
    unsigned sections_seen;
    uint32_t node_capacity;
    uint32_t edge_capacity;
    uint64_t edges_owned; // by the nodes so far
    uint64_t large_bytes; // of the nodes so far
    size_t wide_passed;   // of the batch's wide numbers
    struct demand strings;
    struct demand functions;
    struct number_batch batch;
};

// Takes the first `rows` rows of the batch.
typedef bool row_reader(struct parser *parser, size_t rows);

static uint64_t offset_of(const struct parser *parser, const uint32_t *value)
{
    return input_offset_of(parser->input, &parser->batch, (size_t)(value - parser->batch.values));
}

static void demand_string(struct parser *parser, const uint32_t *value)
{
    if (*value >= parser->strings.count)
        parser->strings = (struct demand){(uint64_t)*value + 1, offset_of(parser, value)};
}

static bool read_table(struct parser *parser, const char *name, uint32_t width, row_reader *read)
{
    struct input *input = parser->input;
    struct number_batch *batch = &parser->batch;
    if (!input_expect(input, '['))
        return false;
    batch->count = 0;
    batch->is_last = input_take(input, ']');
    while (!batch->is_last) {
        if (!input_numbers(input, batch) || !read(parser, batch->count / width))
            return false;
        size_t used = batch->count - batch->count % width;
        batch->count -= used;
        memmove(batch->values, batch->values + used, batch->count * sizeof *batch->values);
        memmove(batch->starts, batch->starts + used, batch->count * sizeof *batch->starts);
    }
    return batch->count == 0 || input_fail(input, input_offset(input) - 1,
                                           "\"%s\" ends within a row of %u numbers", name, width);
}

// Checks that `rows` more fit the declared count, and gives the capacity that they need.
static bool make_room(struct parser *parser, const struct table_layout *table, const char *row,
                      uint32_t count, size_t rows, uint32_t *capacity)
{
    enum { GROWTH = 32 };
    size_t left = table->row_count - count;
    if (rows > left)
        return input_fail(parser->input,
                          offset_of(parser, parser->batch.values + left * table->width),
                          "there are more %ss than the %s_count of %u", row, row, table->row_count);
    // The steps count down from the declared size, so that the last copies next to nothing.
    if (count + rows > *capacity) {
        for (*capacity = table->row_count; *capacity / GROWTH >= count + rows;)
            *capacity /= GROWTH;
    }
    return true;
}

static bool check_count(struct parser *parser, const struct table_layout *table, const char *row,
                        uint32_t count)
{
    return count == table->row_count ||
           input_fail(parser->input, input_offset(parser->input) - 1,
                      "there are %u %ss, but %s_count is %u", count, row, row, table->row_count);
}

static bool bad_type(struct parser *parser, const uint32_t *type, const char *row)
{
    return input_fail(parser->input, offset_of(parser, type),
                      "%s type %u is out of range: it is not among the header's %s_types", row,
                      *type, row);
}

static void resize(uint32_t **column, size_t count)
{
    *column = column_resize(*column, count, sizeof **column);
}

static void resize_nodes(struct parser *parser)
{
    struct snapshot *snapshot = parser->snapshot;
    size_t count = parser->node_capacity;
    snapshot->types = column_resize(snapshot->types, count, sizeof *snapshot->types);
    resize(&snapshot->names, count);
    resize(&snapshot->ids, count);
    resize(&snapshot->sizes, count);
    resize(&snapshot->first_edge, count + 1);
    snapshot->first_edge[0] = 0;
    if (parser->layout.nodes.columns[NODE_TRACE] != NO_INDEX)
        resize(&snapshot->trace_ids, count);
}

static bool keep_large_size(struct parser *parser, const uint32_t *value, uint32_t *size)
{
    const struct number_batch *batch = &parser->batch;
    uint64_t bytes = *value;
    while (*value == UINT32_MAX && parser->wide_passed < batch->wide.count) {
        struct wide_number number = batch->wide.items[parser->wide_passed++];
        bytes = number.value;
        if (number.start == batch->starts[value - batch->values])
            break;
    }
    if (bytes > MAX_LARGE_BYTES - parser->large_bytes)
        return input_fail(parser->input, offset_of(parser, value),
                          "the nodes' sizes add up to more than the limit of 8 PiB");
    parser->large_bytes += bytes;
    *size = FIRST_LARGE_SIZE + (uint32_t)parser->snapshot->large_sizes.count;
    vec_push(&parser->snapshot->large_sizes, bytes);
    return true;
}

static bool read_node_rows(struct parser *parser, size_t rows)
{
    const struct table_layout table = parser->layout.nodes;
    uint32_t capacity = parser->node_capacity;
    if (!make_room(parser, &table, "node", parser->snapshot->node_count, rows,
                   &parser->node_capacity))
        return false;
    if (capacity != parser->node_capacity)
        resize_nodes(parser);

    const struct snapshot out = *parser->snapshot;
    const uint32_t *row = parser->batch.values;
    const uint32_t *highest_name = row + table.columns[NODE_NAME];
    uint64_t edges = parser->edges_owned;
    for (size_t node = out.node_count; node < out.node_count + rows; node++, row += table.width) {
        const uint32_t *name = row + table.columns[NODE_NAME];
        if (UNLIKELY(row[table.columns[NODE_TYPE]] >= table.type_count))
            return bad_type(parser, row + table.columns[NODE_TYPE], "node");
        edges += row[table.columns[NODE_EDGES]];
        if (UNLIKELY(edges > parser->layout.edges.row_count))
            return input_fail(parser->input, offset_of(parser, row + table.columns[NODE_EDGES]),
                              "the nodes have more edges than the edge_count of %u",
                              parser->layout.edges.row_count);
        if (UNLIKELY(*name > *highest_name))
            highest_name = name;
        out.types[node] = table.types[row[table.columns[NODE_TYPE]]];
        out.names[node] = *name;
        out.ids[node] = row[table.columns[NODE_ID]];
        out.sizes[node] = row[table.columns[NODE_SIZE]];
        if (UNLIKELY(out.sizes[node] >= FIRST_LARGE_SIZE) &&
            !keep_large_size(parser, row + table.columns[NODE_SIZE], &out.sizes[node]))
            return false;
        out.first_edge[node + 1] = (uint32_t)edges;
        if (out.trace_ids)
            out.trace_ids[node] = row[table.columns[NODE_TRACE]];
    }
    if (rows > 0)
        demand_string(parser, highest_name);
    parser->edges_owned = edges;
    parser->snapshot->node_count += (uint32_t)rows;
    return true;
}

static bool read_nodes(struct parser *parser)
{
    const struct layout *layout = &parser->layout;
    parser->batch.keeps_wide = true;
    bool is_read = read_table(parser, "nodes", layout->nodes.width, read_node_rows);
    parser->batch.keeps_wide = false;
    vec_free(&parser->batch.wide);
    if (!is_read || !check_count(parser, &layout->nodes, "node", parser->snapshot->node_count))
        return false;
    uint64_t offset = input_offset(parser->input) - 1;
    if (parser->snapshot->node_count == 0)
        return input_fail(parser->input, offset, "there are no nodes");
    return parser->edges_owned == layout->edges.row_count ||
           input_fail(parser->input, offset, "the nodes have %u edges, but edge_count is %u",
                      (uint32_t)parser->edges_owned, layout->edges.row_count);
}

// Finds what is wrong in these rows.
static bool check_edge_rows(struct parser *parser, size_t rows)
{
    const struct table_layout *table = &parser->layout.edges;
    const struct table_layout *nodes = &parser->layout.nodes;
    for (const uint32_t *row = parser->batch.values; rows > 0; rows--, row += table->width) {
        const uint32_t *type = row + table->columns[EDGE_TYPE];
        const uint32_t *target = row + table->columns[EDGE_TARGET];
        if (*type >= table->type_count)
            return bad_type(parser, type, "edge");
        if (*target >= nodes->row_count * nodes->width || *target % nodes->width != 0)
            return input_fail(parser->input, offset_of(parser, target),
                              "to_node %u is out of range: it is not the start of one of %u nodes",
                              *target, nodes->row_count);
    }
    return true;
}

static void demand_edge_name(struct parser *parser, uint32_t name)
{
    const struct table_layout *table = &parser->layout.edges;
    const uint32_t *row = parser->batch.values;
    while (row[table->columns[EDGE_NAME]] != name ||
           !label_has_name(table->types[row[table->columns[EDGE_TYPE]]]))
        row += table->width;
    demand_string(parser, row + table->columns[EDGE_NAME]);
}

static bool read_edge_rows(struct parser *parser, size_t rows)
{
    const struct table_layout table = parser->layout.edges;
    struct snapshot *snapshot = parser->snapshot;
    uint32_t capacity = parser->edge_capacity;
    if (!make_room(parser, &table, "edge", snapshot->edge_count, rows, &parser->edge_capacity))
        return false;
    if (capacity != parser->edge_capacity) {
        resize(&snapshot->labels, parser->edge_capacity);
        resize(&snapshot->targets, parser->edge_capacity);
    }

    // A multiple of the width, times this, has the quotient in its upper half.
    uint32_t node_width = parser->layout.nodes.width;
    uint64_t inverse = UINT32_MAX / node_width + UINT64_C(1);
    uint32_t node_count = parser->layout.nodes.row_count;
    uint64_t names_needed = 0;
    bool wrong = false;
    uint32_t *labels = snapshot->labels;
    uint32_t *targets = snapshot->targets;
    const uint32_t *row = parser->batch.values;
    size_t end = snapshot->edge_count + rows;
    for (size_t edge = snapshot->edge_count; edge < end; edge++, row += table.width) {
        uint32_t type = row[table.columns[EDGE_TYPE]];
        uint32_t name = row[table.columns[EDGE_NAME]];
        uint32_t place = row[table.columns[EDGE_TARGET]];
        uint32_t target = (uint32_t)(place * inverse >> 32);
        uint32_t label = name << REFERENCE_TYPE_BITS | table.types[type % MAX_TYPES];
        wrong |=
            (type >= table.type_count) | (target >= node_count) | (target * node_width != place);
        names_needed = MAX_OF(names_needed, (name + UINT64_C(1)) * label_has_name(label));
        labels[edge] = label;
        targets[edge] = target;
    }
    if (wrong && !check_edge_rows(parser, rows))
        return false;
    if (names_needed > parser->strings.count)
        demand_edge_name(parser, (uint32_t)(names_needed - 1));
    snapshot->edge_count = (uint32_t)end;
    return true;
}

static bool read_edges(struct parser *parser)
{
    return read_table(parser, "edges", parser->layout.edges.width, read_edge_rows) &&
           check_count(parser, &parser->layout.edges, "edge", parser->snapshot->edge_count);
}

static bool read_function_rows(struct parser *parser, size_t rows)
{
    const uint32_t *columns = parser->layout.functions.columns;
    for (size_t i = 0; i < rows; i++) {
        const uint32_t *row = parser->batch.values + i * parser->layout.functions.width;
        demand_string(parser, row + columns[FUNCTION_NAME]);
        demand_string(parser, row + columns[FUNCTION_URL]);
        vec_push(&parser->snapshot->functions,
                 (struct traced_function){row[columns[FUNCTION_NAME]], row[columns[FUNCTION_URL]],
                                          row[columns[FUNCTION_SCRIPT]],
                                          row[columns[FUNCTION_LINE]],
                                          row[columns[FUNCTION_COLUMN]]});
    }
    return true;
}

static bool has_traces(const struct layout *layout)
{
    for (size_t i = 0; i <= FUNCTION_COLUMN; i++) {
        if (layout->functions.columns[i] == NO_INDEX)
            return false;
    }
    return layout->calls.columns[CALL_ID] < layout->calls.columns[CALL_CHILDREN] &&
           layout->calls.columns[CALL_FUNCTION] < layout->calls.columns[CALL_CHILDREN] &&
           layout->calls.columns[CALL_CHILDREN] != NO_INDEX;
}

static bool read_functions(struct parser *parser)
{
    if (!has_traces(&parser->layout))
        return input_skip(parser->input);
    return read_table(parser, "trace_function_infos", parser->layout.functions.width,
                      read_function_rows);
}

// One list of the trace tree: the fields of each callee in turn.
struct callees {
    struct parser *parser;
    uint32_t caller;
    unsigned depth;
    uint32_t column;
    uint32_t id;
    uint32_t function;
};

static bool read_call_field(void *data)
{
    struct callees *callees = data;
    struct parser *parser = callees->parser;
    struct snapshot *snapshot = parser->snapshot;
    const struct table_layout *table = &parser->layout.calls;
    uint32_t column = callees->column++ % table->width;
    uint64_t offset = input_offset(parser->input);
    if (column == table->columns[CALL_ID])
        return input_number(parser->input, &callees->id);
    if (column == table->columns[CALL_FUNCTION]) {
        if (!input_number(parser->input, &callees->function))
            return false;
        if (callees->function >= parser->functions.count)
            parser->functions = (struct demand){(uint64_t)callees->function + 1, offset};
        return true;
    }
    if (column != table->columns[CALL_CHILDREN])
        return input_skip(parser->input);
    if (callees->depth == MAX_NESTING)
        return input_fail(parser->input, offset, "nested more than %d deep", MAX_NESTING);
    struct callees next = {parser, (uint32_t)snapshot->calls.count, callees->depth + 1};
    map_set(&snapshot->call_by_trace_id, callees->id, next.caller);
    vec_push(&snapshot->calls, (struct traced_call){callees->function, callees->caller});
    return input_array(parser->input, read_call_field, &next);
}

static bool read_calls(struct parser *parser)
{
    if (!has_traces(&parser->layout))
        return input_skip(parser->input);
    struct callees roots = {parser, NO_INDEX};
    return input_array(parser->input, read_call_field, &roots);
}

static bool read_string(void *data)
{
    struct parser *parser = data;
    struct snapshot *snapshot = parser->snapshot;
    if (snapshot->string_starts.count == MAX_STRINGS || snapshot->text.size >> 20 >= MAX_TEXT_MIB)
        return input_fail(parser->input, input_offset(parser->input),
                          "the strings are over the limit of %d, or of %d MiB", MAX_STRINGS,
                          MAX_TEXT_MIB);
    vec_push(&snapshot->string_starts, (uint32_t)snapshot->text.size);
    if (!input_string(parser->input, &snapshot->text))
        return false;
    buffer_byte(&snapshot->text, 0);
    return true;
}

static bool read_strings(struct parser *parser)
{
    return input_array(parser->input, read_string, parser);
}

static bool read_header(struct parser *parser)
{
    return layout_read(parser->input, &parser->layout);
}

static const struct section {
    const char *name;
    bool (*read)(struct parser *parser);
    bool needs_header;
    bool optional;
} SECTIONS[] = {
    {"snapshot", read_header},
    {"nodes", read_nodes, .needs_header = true},
    {"edges", read_edges, .needs_header = true},
    {"strings", read_strings},
    {"trace_function_infos", read_functions, .needs_header = true, .optional = true},
    {"trace_tree", read_calls, .needs_header = true, .optional = true},
};

static bool read_section(void *data, const char *name)
{
    struct parser *parser = data;
    uint64_t offset = input_offset(parser->input);
    for (unsigned i = 0; i < LENGTH_OF(SECTIONS); i++) {
        if (!string_equal(name, SECTIONS[i].name))
            continue;
        if (parser->sections_seen & 1U << i)
            return input_fail(parser->input, offset, "\"%s\" comes twice", name);
        if (SECTIONS[i].needs_header && !(parser->sections_seen & 1))
            return input_fail(parser->input, offset, "\"%s\" comes before the header", name);
        parser->sections_seen |= 1U << i;
        return SECTIONS[i].read(parser);
    }
    return input_skip(parser->input);
}

static bool check_demand(struct parser *parser, struct demand demand, size_t count,
                         const char *item)
{
    return demand.count <= count || input_fail(parser->input, demand.offset,
                                               "%s index %u is out of range: there are %zu %ss",
                                               item, (uint32_t)(demand.count - 1), count, item);
}

static bool check_whole(struct parser *parser)
{
    struct input *input = parser->input;
    for (unsigned i = 0; i < LENGTH_OF(SECTIONS); i++) {
        if (!SECTIONS[i].optional && !(parser->sections_seen & 1U << i))
            return input_fail(input, input_offset(input) - 1,
                              "this is not a heap snapshot: it has no \"%s\"", SECTIONS[i].name);
    }
    if (input_peek(input) != INPUT_END)
        return input_fail(input, input_offset(input), "there is more after the snapshot's end");
    return check_demand(parser, parser->strings, parser->snapshot->string_starts.count, "string") &&
           check_demand(parser, parser->functions, parser->snapshot->functions.count, "function");
}

bool snapshot_parse(struct input *input, struct snapshot *snapshot)
{
    static const uint8_t BYTE_ORDER_MARK[] = {0xef, 0xbb, 0xbf};
    for (size_t i = 0; i < sizeof BYTE_ORDER_MARK && input_peek(input) == BYTE_ORDER_MARK[i]; i++)
        input->at++;
    if (input_peek(input) != '{')
        return input_fail(input, input_offset(input), "this is not a heap snapshot: %s",
                          input_peek(input) == INPUT_END ? "it is empty" : "it is no JSON object");
    struct parser *parser = memory_new(1, sizeof *parser);
    parser->input = input;
    parser->snapshot = snapshot;
    bool good = input_object(input, read_section, parser) && check_whole(parser);
    free(parser);
    return good;
}
