// Reads the entries of each section.
#include "wasm/sections.h"
#include "wasm/code.h"

enum {
    TYPE_DESCRIBES = 0x4c,
    TYPE_DESCRIPTOR = 0x4d,
    TYPE_GROUP = 0x4e,
    TYPE_SUB_FINAL = 0x4f,
    TYPE_SUB = 0x50,
    FIELD_I16 = 0x77,
    FIELD_I8 = 0x78,
    TABLE_WITH_INITIAL = 0x40,
    IMPORT_EXACT_FUNCTION = 0x20,
    IMPORTS_OF_ONE_TYPE = 0x7e,
    IMPORTS_OF_ONE_MODULE = 0x7f,
    NAMES_MODULE = 0,
    NAMES_FUNCTIONS = 1,
};

static bool accept(struct parser *parser, int byte)
{
    bool found = cursor_peek(&parser->cursor) == byte;
    if (found)
        cursor_byte(&parser->cursor);
    return found;
}

// A byte below `count` that selects a `thing`.
static uint8_t read_choice(struct parser *parser, int count, const char *thing)
{
    int byte = cursor_peek(&parser->cursor);
    if (byte >= count)
        parser_reject(parser, parser->cursor.at, "unknown %s 0x%02x", thing, byte);
    return cursor_byte(&parser->cursor);
}

static void read_each(struct parser *parser, size_t limit, const char *things,
                      void (*read)(struct parser *))
{
    for (uint32_t left = parser_count(parser, limit, things); left && !parser->cursor.failed;
         left--)
        read(parser);
}

static const uint32_t *read_value_types(struct parser *parser, uint32_t *count)
{
    *count = parser_count(parser, WASM_MAX_PARAMS, "values");
    uint32_t *types = arena_new(&parser->module->arena, *count, sizeof *types);
    for (uint32_t i = 0; i < *count; i++)
        types[i] = wasm_read_value_type(&parser->cursor);
    return types;
}

static void read_field(struct parser *parser)
{
    if (!accept(parser, FIELD_I8) && !accept(parser, FIELD_I16))
        wasm_read_value_type(&parser->cursor);
    read_choice(parser, 2, "mutability");
}

static void read_type_index(struct parser *parser)
{
    parser_index(parser, WASM_MAX_TYPES, "type");
}

static void read_type(struct parser *parser)
{
    if (accept(parser, TYPE_SUB) || accept(parser, TYPE_SUB_FINAL))
        read_each(parser, 1, "supertypes", read_type_index);
    if (accept(parser, TYPE_DESCRIBES))
        read_type_index(parser);
    if (accept(parser, TYPE_DESCRIPTOR))
        read_type_index(parser);
    const uint8_t *start = parser->cursor.at;
    struct wasm_type type = {cursor_byte(&parser->cursor)};
    if (type.form == WASM_FORM_FUNCTION) {
        type.params = read_value_types(parser, &type.param_count);
        type.results = read_value_types(parser, &type.result_count);
    } else if (type.form == WASM_FORM_STRUCT) {
        read_each(parser, WASM_MAX_FIELDS, "fields", read_field);
    } else if (type.form == WASM_FORM_ARRAY) {
        read_field(parser);
    } else {
        parser_reject(parser, start, "unknown form of type 0x%02x", type.form);
    }
    vec_push(&parser->module->types, type);
}

static void read_type_group(struct parser *parser)
{
    size_t used = MIN_OF(parser->module->types.count, WASM_MAX_TYPES);
    if (accept(parser, TYPE_GROUP))
        read_each(parser, WASM_MAX_TYPES - used, "more types", read_type);
    else
        read_type(parser);
}

static uint32_t read_function_type(struct parser *parser)
{
    const uint8_t *start = parser->cursor.at;
    uint32_t type = parser_index(parser, parser->module->types.count, "type");
    if (!parser->cursor.failed && parser->module->types.items[type].form != WASM_FORM_FUNCTION)
        parser_reject(parser, start, "type %u is not a function type", type);
    return type;
}

static uint32_t read_reference_type(struct parser *parser)
{
    const uint8_t *start = parser->cursor.at;
    uint32_t type = wasm_read_value_type(&parser->cursor);
    if (!wasm_is_reference(type))
        parser_reject(parser, start, "a table can hold only references");
    return type;
}

static void read_function(struct parser *parser)
{
    vec_push(&parser->module->functions, (struct wasm_function){read_function_type(parser)});
}

static void read_table_type(struct parser *parser)
{
    struct wasm_table table = {read_reference_type(parser)};
    table.limits = wasm_read_limits(&parser->cursor);
    vec_push(&parser->module->tables, table);
}

static void read_table(struct parser *parser)
{
    bool has_initial = accept(parser, TABLE_WITH_INITIAL);
    if (has_initial)
        read_choice(parser, 1, "kind of table");
    read_table_type(parser);
    if (has_initial)
        vec_last(&parser->module->tables).initial = parser_expression(parser);
}

static void read_memory(struct parser *parser)
{
    vec_push(&parser->module->memories, wasm_read_limits(&parser->cursor));
}

static void read_global_type(struct parser *parser)
{
    struct wasm_global global = {wasm_read_value_type(&parser->cursor)};
    global.is_mutable = read_choice(parser, 2, "mutability");
    vec_push(&parser->module->globals, global);
}

static void read_global(struct parser *parser)
{
    read_global_type(parser);
    vec_last(&parser->module->globals).initial = parser_expression(parser);
}

static void read_tag(struct parser *parser)
{
    read_choice(parser, 1, "kind of tag");
    vec_push(&parser->module->tags, read_function_type(parser));
}

static void read_import_type(struct parser *parser, struct bytes from, struct bytes name)
{
    static void (*const READERS[])(struct parser *) = {read_function, read_table_type, read_memory,
                                                       read_global_type, read_tag};
    struct wasm_module *module = parser->module;
    if (module->imports.count == WASM_MAX_IMPORTS)
        parser_reject(parser, parser->cursor.at, "more imports than the limit of %d",
                      WASM_MAX_IMPORTS);
    enum wasm_kind kind = accept(parser, IMPORT_EXACT_FUNCTION)
                              ? WASM_FUNCTION
                              : read_choice(parser, WASM_KIND_COUNT, "kind of import");
    READERS[kind](parser);
    vec_push(&module->imports, (struct wasm_import){from, name, kind, module->imported[kind]++});
}

// The compact form in which one type stands before many names. It is read anew for each.
static void read_imports_of_one_type(struct parser *parser, struct bytes from)
{
    struct cursor type = parser->cursor;
    struct wasm_module scratch = {
        .types = {parser->module->types.items, parser->module->types.count}};
    struct parser ahead = {&scratch, type};
    read_import_type(&ahead, from, from);
    scratch.types.items = NULL;
    wasm_module_free(&scratch);
    parser->cursor = ahead.cursor;
    for (uint32_t left = parser_count(parser, WASM_MAX_IMPORTS, "imports");
         left && !parser->cursor.failed; left--) {
        struct parser again = {parser->module, type};
        read_import_type(&again, from, parser_name(parser));
        if (again.cursor.failed)
            parser_reject(parser, parser->cursor.at, "%s", again.problem);
    }
}

static void read_import(struct parser *parser)
{
    struct bytes from = parser_name(parser);
    struct bytes name = parser_name(parser);
    if (name.size == 0 && accept(parser, IMPORTS_OF_ONE_TYPE)) {
        read_imports_of_one_type(parser, from);
    } else if (name.size == 0 && accept(parser, IMPORTS_OF_ONE_MODULE)) {
        for (uint32_t left = parser_count(parser, WASM_MAX_IMPORTS, "imports");
             left && !parser->cursor.failed; left--)
            read_import_type(parser, from, parser_name(parser));
    } else {
        read_import_type(parser, from, name);
    }
}

static uint32_t read_index_of(struct parser *parser, enum wasm_kind kind)
{
    return parser_index(parser, wasm_count(parser->module, kind), wasm_kind_name(kind));
}

static void read_export(struct parser *parser)
{
    struct wasm_export export = {parser_name(parser)};
    export.kind = read_choice(parser, WASM_KIND_COUNT, "kind of export");
    export.index = read_index_of(parser, export.kind);
    vec_push(&parser->module->exports, export);
}

// The table or memory of an active segment, which is the first unless the segment names it.
static uint32_t read_target(struct parser *parser, enum wasm_kind kind, bool is_named)
{
    if (is_named)
        return read_index_of(parser, kind);
    if (wasm_count(parser->module, kind) == 0)
        parser_reject(parser, parser->cursor.at, "there is no %s", wasm_kind_name(kind));
    return 0;
}

static uint32_t read_element_expression(struct parser *parser)
{
    struct wasm_code code = wasm_code_of_expression(parser->module, parser_expression(parser));
    struct wasm_instruction first;
    bool is_function =
        wasm_next(&code, &first) && first.opcode == OP_REF_FUNC && cursor_left(&code.cursor) == 1;
    return is_function ? first.index : NO_INDEX;
}

static void read_element(struct parser *parser)
{
    uint32_t flags = parser_index(parser, 8, "kind of segment");
    struct wasm_element element = {.type = WASM_FUNCREF, .has_expressions = flags & 4};
    if (flags & 1) {
        element.mode = flags & 2 ? SEGMENT_DECLARED : SEGMENT_PASSIVE;
    } else {
        element.table = read_target(parser, WASM_TABLE, flags & 2);
        element.offset = parser_expression(parser);
    }
    if ((flags & 3) && element.has_expressions)
        element.type = read_reference_type(parser);
    else if (flags & 3)
        read_choice(parser, 1, "kind of element");
    element.count = parser_count(parser, WASM_MAX_ELEMENTS, "elements");
    uint32_t *functions = arena_new(&parser->module->arena, element.count, sizeof *functions);
    const uint8_t *start = parser->cursor.at;
    for (uint32_t i = 0; i < element.count && !parser->cursor.failed; i++)
        functions[i] = element.has_expressions ? read_element_expression(parser)
                                               : read_index_of(parser, WASM_FUNCTION);
    element.functions = functions;
    element.items = (struct bytes){start, (size_t)(parser->cursor.at - start)};
    vec_push(&parser->module->elements, element);
}

static void read_data(struct parser *parser)
{
    uint32_t flags = parser_index(parser, 3, "kind of segment");
    struct wasm_data data = {flags == 1 ? SEGMENT_PASSIVE : SEGMENT_ACTIVE};
    if (data.mode == SEGMENT_ACTIVE) {
        data.memory = read_target(parser, WASM_MEMORY, flags == 2);
        data.offset = parser_expression(parser);
    }
    data.bytes = cursor_bytes(&parser->cursor, wasm_read_u32(&parser->cursor));
    vec_push(&parser->module->data, data);
}

static void read_bodies(struct parser *parser)
{
    struct wasm_module *module = parser->module;
    const uint8_t *start = parser->cursor.at;
    size_t first = module->imported[WASM_FUNCTION];
    uint32_t count = parser_count(parser, WASM_MAX_FUNCTIONS, "bodies");
    if (count != module->functions.count - first)
        parser_reject(parser, start, "%u bodies for %zu functions", count,
                      module->functions.count - first);
    for (size_t i = first; i < module->functions.count && !parser->cursor.failed; i++) {
        start = parser->cursor.at;
        module->functions.items[i].body =
            cursor_bytes(&parser->cursor, wasm_read_u32(&parser->cursor));
        if (module->functions.items[i].body.size == 0)
            parser_reject(parser, start, "function %zu has an empty body", i);
    }
}

void parse_section(struct parser *parser, enum wasm_section_id id)
{
    static const struct {
        size_t limit;
        const char *things;
        void (*read)(struct parser *);
    } VECTORS[WASM_SECTION_COUNT] = {
        [SECTION_TYPE] = {WASM_MAX_TYPES, "types", read_type_group},
        [SECTION_IMPORT] = {WASM_MAX_IMPORTS, "imports", read_import},
        [SECTION_FUNCTION] = {WASM_MAX_FUNCTIONS, "functions", read_function},
        [SECTION_TABLE] = {WASM_MAX_TABLES, "tables", read_table},
        [SECTION_MEMORY] = {WASM_MAX_MEMORIES, "memories", read_memory},
        [SECTION_GLOBAL] = {WASM_MAX_GLOBALS, "globals", read_global},
        [SECTION_EXPORT] = {WASM_MAX_EXPORTS, "exports", read_export},
        [SECTION_ELEMENT] = {WASM_MAX_ELEMENT_SEGMENTS, "segments", read_element},
        [SECTION_DATA] = {WASM_MAX_DATA_SEGMENTS, "segments", read_data},
        [SECTION_TAG] = {WASM_MAX_TAGS, "tags", read_tag},
    };
    if (id == SECTION_START)
        parser->module->start = read_index_of(parser, WASM_FUNCTION);
    else if (id == SECTION_DATA_COUNT)
        wasm_read_u32(&parser->cursor);
    else if (id == SECTION_CODE)
        read_bodies(parser);
    else if (VECTORS[id].read)
        read_each(parser, VECTORS[id].limit, VECTORS[id].things, VECTORS[id].read);
}

// Engines accept a module whose name section is malformed, so this keeps what it can.
void parse_names(struct wasm_module *module, struct bytes payload)
{
    struct cursor cursor = cursor_of(payload);
    while (cursor_left(&cursor) > 0) {
        uint8_t id = cursor_byte(&cursor);
        struct cursor part = cursor_slice(&cursor, cursor_uleb(&cursor));
        if (id == NAMES_MODULE)
            module->name = cursor_sized(&part);
        if (id != NAMES_FUNCTIONS)
            continue;
        for (uint32_t left = cursor_uleb32(&part); left > 0 && !part.failed; left--) {
            uint32_t index = cursor_uleb32(&part);
            struct bytes name = cursor_sized(&part);
            if (!part.failed && index < module->functions.count)
                module->functions.items[index].name = name;
        }
    }
}
