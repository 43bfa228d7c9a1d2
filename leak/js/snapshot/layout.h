// How one snapshot lays out its numbers. That changes with the engine's version and its options.
#pragma once

#include "leak/js/snapshot/input.h"

enum {
    MAX_NODES = 1 << 28,
    MAX_EDGES = 1 << 30,
    MAX_FIELDS = 15, // so that the place of a node's first number fits in 32 bits
    MAX_TYPES = 64,
};

// The fields that we use, of each table.
enum { NODE_TYPE, NODE_NAME, NODE_ID, NODE_SIZE, NODE_EDGES, NODE_TRACE, NODE_FIELDS };
enum { EDGE_TYPE, EDGE_NAME, EDGE_TARGET, EDGE_FIELDS };
enum { FUNCTION_NAME, FUNCTION_URL, FUNCTION_SCRIPT, FUNCTION_LINE, FUNCTION_COLUMN };
enum { CALL_ID, CALL_FUNCTION, CALL_CHILDREN };

struct table_layout {
    uint32_t width;
    uint32_t columns[NODE_FIELDS]; // of each field that we use; NO_INDEX if it has none
    uint32_t type_count;
    uint8_t types[MAX_TYPES]; // ours for each of the snapshot's
    uint32_t row_count;       // as declared; NO_INDEX if it is not
};

struct layout {
    struct table_layout nodes;
    struct table_layout edges;
    struct table_layout functions;
    struct table_layout calls;
};

// Reads the value of the member "snapshot".
bool layout_read(struct input *input, struct layout *layout) MUST_CHECK;
