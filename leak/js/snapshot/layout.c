// Reads a snapshot's header.
#include "leak/js/snapshot/layout.h"

#include "leak/js/snapshot/snapshot.h"

static const char *const NODE_FIELD_NAMES[] = {
    "type", "name", "id", "self_size", "edge_count", "trace_node_id", NULL,
};
static const char *const EDGE_FIELD_NAMES[] = {"type", "name_or_index", "to_node", NULL};
static const char *const FUNCTION_FIELD_NAMES[] = {
    "name", "script_name", "script_id", "line", "column", NULL,
};
static const char *const CALL_FIELD_NAMES[] = {"id", "function_info_index", "children", NULL};

// The entry without a name, which ends a table, has the type for all other names.
struct type_name {
    const char *name;
    uint8_t type;
};

static const struct type_name NODE_TYPE_NAMES[] = {
    {"array", NODE_ARRAY},
    {"string", NODE_STRING},
    {"concatenated string", NODE_JOINED_STRING},
    {"sliced string", NODE_JOINED_STRING},
    {"object", NODE_OBJECT},
    {"regexp", NODE_OBJECT},
    {"wasm object", NODE_OBJECT},
    {"closure", NODE_CLOSURE},
    {"number", NODE_NUMBER},
    {"bigint", NODE_NUMBER},
    {"symbol", NODE_SYMBOL},
    {"code", NODE_CODE},
    {"object shape", NODE_SHAPE},
    {"native", NODE_NATIVE},
    {"synthetic", NODE_SYNTHETIC},
    {NULL, NODE_HIDDEN},
};

static const struct type_name REFERENCE_TYPE_NAMES[] = {
    {"element", REFERENCE_ELEMENT},   {"hidden", REFERENCE_HIDDEN},
    {"context", REFERENCE_VARIABLE},  {"property", REFERENCE_PROPERTY},
    {"shortcut", REFERENCE_SHORTCUT}, {"weak", REFERENCE_WEAK},
    {NULL, REFERENCE_INTERNAL},
};

struct reading {
    struct input *input;
    struct layout *layout;
    struct buffer text;

    // Of the list in hand.
    struct table_layout *table;
    const char *const *field_names;
    const struct type_name *type_names;
};

static const char *read_name(struct reading *reading, uint32_t count, uint32_t limit)
{
    struct input *input = reading->input;
    if (count == limit) {
        input_error(input, input_offset(input), "a list in the header is longer than %u", limit);
        return NULL;
    }
    reading->text.size = 0;
    return input_string(input, &reading->text) ? buffer_string(&reading->text) : NULL;
}

static bool read_field(void *data)
{
    struct reading *reading = data;
    const char *name = read_name(reading, reading->table->width, MAX_FIELDS);
    if (!name)
        return false;
    for (size_t i = 0; reading->field_names[i]; i++) {
        if (string_equal(name, reading->field_names[i]))
            reading->table->columns[i] = reading->table->width;
    }
    reading->table->width++;
    return true;
}

static bool read_type(void *data)
{
    struct reading *reading = data;
    const char *name = read_name(reading, reading->table->type_count, MAX_TYPES);
    if (!name)
        return false;
    const struct type_name *known = reading->type_names;
    while (known->name && !string_equal(name, known->name))
        known++;
    reading->table->types[reading->table->type_count++] = known->type;
    return true;
}

// Of all the fields, only the type is described by a list.
static bool read_field_type(void *data)
{
    struct reading *reading = data;
    if (input_peek(reading->input) == '[' && reading->table->type_count == 0)
        return input_array(reading->input, read_type, reading);
    return input_skip(reading->input);
}

static bool read_fields(struct reading *reading, struct table_layout *table,
                        const char *const *names)
{
    reading->table = table;
    reading->field_names = names;
    return input_array(reading->input, read_field, reading);
}

static bool read_types(struct reading *reading, struct table_layout *table,
                       const struct type_name *names)
{
    reading->table = table;
    reading->type_names = names;
    return input_array(reading->input, read_field_type, reading);
}

static bool read_meta_member(void *data, const char *name)
{
    struct reading *reading = data;
    struct layout *layout = reading->layout;
    if (string_equal(name, "node_fields"))
        return read_fields(reading, &layout->nodes, NODE_FIELD_NAMES);
    if (string_equal(name, "edge_fields"))
        return read_fields(reading, &layout->edges, EDGE_FIELD_NAMES);
    if (string_equal(name, "trace_function_info_fields"))
        return read_fields(reading, &layout->functions, FUNCTION_FIELD_NAMES);
    if (string_equal(name, "trace_node_fields"))
        return read_fields(reading, &layout->calls, CALL_FIELD_NAMES);
    if (string_equal(name, "node_types"))
        return read_types(reading, &layout->nodes, NODE_TYPE_NAMES);
    if (string_equal(name, "edge_types"))
        return read_types(reading, &layout->edges, REFERENCE_TYPE_NAMES);
    return input_skip(reading->input);
}

static bool read_count(struct input *input, const char *name, uint32_t limit, uint32_t *count)
{
    input_peek(input);
    uint64_t offset = input_offset(input);
    return input_number(input, count) &&
           (*count <= limit ||
            input_fail(input, offset, "%s is over the limit of %u", name, limit));
}

static bool read_member(void *data, const char *name)
{
    struct reading *reading = data;
    if (string_equal(name, "meta"))
        return input_object(reading->input, read_meta_member, reading);
    if (string_equal(name, "node_count"))
        return read_count(reading->input, name, MAX_NODES, &reading->layout->nodes.row_count);
    if (string_equal(name, "edge_count"))
        return read_count(reading->input, name, MAX_EDGES, &reading->layout->edges.row_count);
    return input_skip(reading->input);
}

static bool check_table(struct input *input, const struct table_layout *table, const char *row,
                        const char *const *names, size_t needed)
{
    uint64_t offset = input_offset(input);
    for (size_t i = 0; i < needed; i++) {
        if (table->columns[i] == NO_INDEX)
            return input_fail(input, offset, "the header's %s_fields lack \"%s\"", row, names[i]);
    }
    if (table->type_count == 0)
        return input_fail(input, offset, "the header has no %s_types", row);
    return table->row_count != NO_INDEX ||
           input_fail(input, offset, "the header has no %s_count", row);
}

bool layout_read(struct input *input, struct layout *layout)
{
    struct table_layout none = {.row_count = NO_INDEX};
    memset(none.columns, 0xff, sizeof none.columns);
    *layout = (struct layout){none, none, none, none};
    struct reading reading = {.input = input, .layout = layout};
    bool good = input_object(input, read_member, &reading);
    buffer_free(&reading.text);
    return good && check_table(input, &layout->nodes, "node", NODE_FIELD_NAMES, NODE_TRACE) &&
           check_table(input, &layout->edges, "edge", EDGE_FIELD_NAMES, EDGE_FIELDS);
}
