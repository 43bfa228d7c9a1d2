// The frame of the driver: the loop that plays the host's turn, and the stubs that the app calls.
#include "replay/build/driver.h"

enum { ELEMENTS_PASSIVE = 5, ELEMENTS_ACTIVE = 6 };

// A difference leaves both numbers in their globals, and traps.
static void add_checks(struct driver *driver)
{
    static const char *const NAMES[CHECK_GLOBALS] = {"entry", "operand", "expected", "actual"};
    uint32_t globals[CHECK_GLOBALS];
    for (size_t i = 0; i < CHECK_GLOBALS; i++) {
        globals[i] = driver_add_global(driver, WASM_I64, -1);
        driver_export(driver, "check.", bytes_of(NAMES[i]), WASM_GLOBAL, globals[i]);
    }
    struct body *expect = driver_add_helper(driver, "I:");
    EMIT(&expect->code, {OP_CALL, driver->read_number}, {OP_GLOBAL_SET, globals[CHECK_EXPECTED]},
         {OP_LOCAL_GET, 0}, {OP_GLOBAL_SET, globals[CHECK_ACTUAL]});
    EMIT(&expect->code, {OP_GLOBAL_GET, globals[CHECK_EXPECTED]}, {OP_LOCAL_GET, 0}, {OP_I64_NE},
         {OP_IF}, {OP_UNREACHABLE}, {OP_END});
    EMIT(&expect->code, {OP_GLOBAL_GET, globals[CHECK_OPERAND]}, {OP_I64_CONST, 1}, {OP_I64_ADD},
         {OP_GLOBAL_SET, globals[CHECK_OPERAND]});
    struct body *checkpoint = driver_add_helper(driver, "I:");
    EMIT(&checkpoint->code, {OP_CALL, driver->read_number}, {OP_GLOBAL_SET, globals[CHECK_ENTRY]},
         {OP_I64_CONST, 0}, {OP_GLOBAL_SET, globals[CHECK_OPERAND]}, {OP_LOCAL_GET, 0},
         {OP_CALL, expect->index});
    driver->expect = expect->index;
    driver->checkpoint = checkpoint->index;
}

static void write_stub(const struct driver *driver, struct body *stub, int64_t code)
{
    const struct wasm_type *type = &driver->module->types.items[stub->type];
    driver_emit_check(driver, &stub->code, code, 0, params_of(type));
    EMIT(&stub->code, {OP_CALL, driver->start});
    driver_emit_reads(driver, &stub->code, results_of(type));
}

static uint32_t add_foreign_stub(struct driver *driver, uint32_t type)
{
    struct body *stub =
        type == NO_INDEX ? driver_add_helper(driver, ":") : driver_add_function(driver, type);
    if (type == NO_INDEX)
        EMIT(&stub->code, {OP_UNREACHABLE});
    else
        write_stub(driver, stub, checkpoint_code(LOG_FOREIGN, 0));
    return stub->index;
}

static void emit_references(const struct driver *driver, struct buffer *out)
{
    emit_value_type(out, WASM_FUNCREF);
    buffer_uleb(out, driver->script->references.count);
    for (size_t i = 0; i < driver->script->references.count; i++) {
        driver_emit_constant(driver, out, (struct value){(int64_t)i}, WASM_FUNCREF);
        EMIT(out, {OP_END});
    }
}

static void add_table(struct driver *driver, uint32_t type, size_t size)
{
    struct buffer *table = driver_entry(driver, SECTION_TABLE);
    emit_value_type(table, type);
    emit_limits(table, &(struct wasm_limits){size});
}

// table.init, which is all that bulk memory offers, takes them from a segment. Only an app that
// has references as values gets a table of them as well.
static void add_references(struct driver *driver)
{
    const struct host_script *script = driver->script;
    size_t count = script->references.count;
    driver->references = arena_new(&driver->arena, count, sizeof *driver->references);
    for (size_t i = 1; i < count; i++) {
        struct reference reference = script->references.items[i];
        driver->references[i] = reference.is_foreign ? add_foreign_stub(driver, reference.index)
                                                     : driver_app_function(driver, reference.index);
    }
    if (count > 1 || driver->module->tables.count > 0) {
        struct buffer *segment = driver_entry(driver, SECTION_ELEMENT);
        buffer_byte(segment, ELEMENTS_PASSIVE);
        emit_references(driver, segment);
    }
    if (!script->passes_functions)
        return;
    add_table(driver, WASM_FUNCREF, count);
    struct buffer *segment = driver_entry(driver, SECTION_ELEMENT);
    buffer_byte(segment, ELEMENTS_ACTIVE);
    buffer_uleb(segment, driver->reference_table);
    EMIT(segment, {OP_I32_CONST, 0}, {OP_END});
    emit_references(driver, segment);
}

static void write_turn(struct driver *driver, struct body *turn)
{
    const struct host_script *script = driver->script;
    uint32_t count = (uint32_t)script->operations.count;
    uint32_t operation = body_add_local(turn, WASM_I32);
    struct buffer *out = &turn->code;
    EMIT(out, {OP_LOOP}, {OP_CALL, driver->read_number}, {OP_I32_WRAP_I64},
         {OP_LOCAL_SET, operation});
    emit_switch(out, operation, count);
    EMIT(out, {OP_END}, {OP_RETURN});
    for (uint32_t i = 1; i < count; i++)
        EMIT(out, {OP_END}, {OP_CALL, driver_add_operation(driver, script->operations.items[i])},
             {OP_BR, count - 1 - i});
    EMIT(out, {OP_END});
}

void driver_build(struct driver *driver)
{
    const struct wasm_module *module = driver->module = driver->script->replay->module;
    uint32_t imports = module->imported[WASM_FUNCTION];
    for (uint32_t i = 0; i < imports; i++) {
        uint32_t type = module->functions.items[i].type;
        driver_add_body(driver, driver->app_functions ? driver->counts[WASM_FUNCTION]++ : i, type,
                        module->types.items[type].param_count);
    }
    driver->void_type = driver_add_signature(driver, ":");
    driver->reference_table = driver->counts[WASM_TABLE];
    driver->object_table = driver->reference_table + driver->script->passes_functions;
    struct body *turn = driver_add_helper(driver, ":");
    driver->start = turn->index;
    driver_export(driver, "", bytes_of("_start"), WASM_FUNCTION, turn->index);
    driver_add_reader(driver);
    if (driver->script->is_checked)
        add_checks(driver);
    for (uint32_t i = 0; i < imports; i++)
        write_stub(driver, driver->bodies.items[i], checkpoint_code(LOG_IMPORT, i));
    add_references(driver);
    if (driver->script->object_slots > 0)
        add_table(driver, WASM_ANYREF, driver->script->object_slots);
    write_turn(driver, turn);
}

void driver_free(struct driver *driver)
{
    for (size_t i = 0; i < driver->bodies.count; i++) {
        vec_free(&driver->bodies.items[i]->locals);
        buffer_free(&driver->bodies.items[i]->code);
    }
    for (size_t i = 0; i < WASM_SECTION_COUNT; i++)
        buffer_free(&driver->added[i].entries);
    vec_free(&driver->bodies);
    arena_free(&driver->arena);
}
