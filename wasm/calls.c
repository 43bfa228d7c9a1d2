// Counts calls across the boundary of a module.
//
// An export counts in its own prologue, so that the app holds the very function that its table
// holds, and stacks gain no frame. To tell the module's own calls from the host's, a call that may
// reach an export first leaves a token in the global `callee`: DIRECT, or else the slot of the
// table. A function that the host can reach only through the table does the same, and all such
// functions share one counter.
#include "wasm/calls.h"

#include "base/hash.h"

// ELSEWHERE is a call by reference or through another table. An export cannot trust it, since it
// stays behind when the callee has no prologue.
enum { DIRECT = -1, NOBODY = -2, ELSEWHERE = -3, PROBE = -1 };

// Each slot costs a test in a prologue. A call through a further one counts as the host's.
enum { MOST_SLOTS = 64 };

// What a call_indirect of some type may reach.
enum { REACHES_EXPORT = 1, REACHES_IMPORT = 2, REACHES_UNEXPORTED = 4, REACH_KNOWN = 8 };

static const char TABLE_COUNTER[] = "(table)";

struct choice {
    uint32_t key;
    uint32_t counter;
};

struct counter {
    uint32_t function; // NO_INDEX for the table's
    uint32_t global;
    uint32_t adder; // for an import or the table, a function that counts one call
    uint32_t slots; // for an export, how many slots its prologue tests
};

struct calls {
    struct rewrite *rewrite;
    const struct wasm_module *module;
    VEC(struct counter) counters; // those of exports first
    uint32_t *counter_of;         // by function
    uint32_t export_count;        // of counters, the table's among them
    uint32_t table_counter;       // NO_INDEX if the host cannot reach the table
    uint32_t touched;
    uint32_t table; // the one whose slots are followed, or NO_INDEX
    uint32_t token_type;
    uint32_t callee;
    struct map reach;                    // by the hash of a signature
    uint8_t *reach_of;                   // by type
    struct rewrite_function *count_slot; // counts a call if slot `callee` holds an import
};

static bool is_import(const struct calls *calls, uint32_t function)
{
    return function < calls->module->imported[WASM_FUNCTION];
}

static void emit_count(const struct calls *calls, struct buffer *code, uint32_t counter)
{
    uint32_t global = calls->counters.items[counter].global;
    emit_index(code, OP_GLOBAL_GET, global);
    emit_op(code, OP_I64_EQZ);
    emit_block(code, OP_IF, WASM_VOID);
    emit_i32(code, (int32_t)counter);
    emit_index(code, OP_CALL, calls->touched);
    emit_op(code, OP_END);
    emit_index(code, OP_GLOBAL_GET, global);
    emit_i64(code, 1);
    emit_op(code, OP_I64_ADD);
    emit_index(code, OP_GLOBAL_SET, global);
}

static void emit_token(const struct calls *calls, struct buffer *code, int token)
{
    emit_integer(code, calls->token_type, token);
    emit_index(code, OP_GLOBAL_SET, calls->callee);
}

static void emit_has_token(const struct calls *calls, struct buffer *code, int token)
{
    emit_index(code, OP_GLOBAL_GET, calls->callee);
    emit_integer(code, calls->token_type, token);
    emit_op(code, calls->token_type == WASM_I64 ? OP_I64_EQ : OP_I32_EQ);
}

// Pushes how far `callee` lies past the start of a segment, whose offset may be a global.
static void emit_position(const struct calls *calls, struct buffer *code,
                          const struct wasm_element *segment)
{
    emit_index(code, OP_GLOBAL_GET, calls->callee);
    buffer_append(code, segment->offset.data, segment->offset.size - 1);
    emit_op(code, calls->token_type == WASM_I64 ? OP_I64_SUB : OP_I32_SUB);
    if (calls->token_type == WASM_I64)
        emit_op(code, OP_I32_WRAP_I64);
}

typedef void emit_choice(const struct calls *calls, struct buffer *code, struct choice choice);

// A binary search on local 0, since br_table has a limit that exports do not.
static void emit_search(const struct calls *calls, struct buffer *code,
                        const struct choice *choices, size_t count, emit_choice *emit)
{
    if (count == 1) {
        emit(calls, code, choices[0]);
        return;
    }
    size_t half = count / 2;
    emit_index(code, OP_LOCAL_GET, 0);
    emit_i32(code, (int32_t)choices[half].key);
    emit_op(code, OP_I32_LT_U);
    emit_block(code, OP_IF, WASM_VOID);
    emit_search(calls, code, choices, half, emit);
    emit_op(code, OP_ELSE);
    emit_search(calls, code, choices + half, count - half, emit);
    emit_op(code, OP_END);
}

static void emit_take(const struct calls *calls, struct buffer *code, struct choice choice)
{
    uint32_t global = calls->counters.items[choice.counter].global;
    emit_index(code, OP_GLOBAL_GET, global);
    emit_op(code, OP_F64_CONVERT_I64_S);
    emit_i64(code, 0);
    emit_index(code, OP_GLOBAL_SET, global);
    emit_op(code, OP_RETURN);
}

static void emit_import_slot(const struct calls *calls, struct buffer *code, struct choice choice)
{
    emit_index(code, OP_LOCAL_GET, 0);
    emit_i32(code, (int32_t)choice.key);
    emit_op(code, OP_I32_EQ);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_CALL, calls->counters.items[choice.counter].adder);
    emit_op(code, OP_END);
}

static uint32_t add_counter(struct calls *calls, uint32_t function)
{
    vec_push(&calls->counters,
             (struct counter){function, rewrite_add_global(calls->rewrite, WASM_I64, 0)});
    return (uint32_t)calls->counters.count - 1;
}

// The host may call back from an import, so the adder leaves no token behind.
static void add_adder(struct calls *calls, uint32_t counter)
{
    struct rewrite_function *adder =
        rewrite_add_function(calls->rewrite, rewrite_add_signature(calls->rewrite, ":"));
    emit_count(calls, &adder->code, counter);
    emit_token(calls, &adder->code, NOBODY);
    calls->counters.items[counter].adder = adder->index;
}

static bool host_has_table(const struct calls *calls)
{
    const struct wasm_module *module = calls->module;
    bool has = calls->table < module->imported[WASM_TABLE];
    for (size_t i = 0; i < module->exports.count && !has; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        has = export->kind == WASM_TABLE && export->index == calls->table;
    }
    return has;
}

// A function with several names counts under the first: the host calls one object by any of them.
static void add_export_counters(struct calls *calls, struct buffer *names)
{
    for (size_t i = 0; i < calls->module->exports.count; i++) {
        const struct wasm_export *export = &calls->module->exports.items[i];
        if (export->kind != WASM_FUNCTION || is_import(calls, export->index) ||
            calls->counter_of[export->index] != NO_INDEX)
            continue;
        calls->counter_of[export->index] = add_counter(calls, export->index);
        buffer_sized(names, export->name);
    }
    calls->table_counter = host_has_table(calls) ? add_counter(calls, NO_INDEX) : NO_INDEX;
    if (calls->table_counter != NO_INDEX) {
        add_adder(calls, calls->table_counter);
        buffer_sized(names, bytes_of(TABLE_COUNTER));
    }
    calls->export_count = (uint32_t)calls->counters.count;
}

static void add_import_counters(struct calls *calls, struct buffer *names)
{
    for (size_t i = 0; i < calls->module->imports.count; i++) {
        const struct wasm_import *import = &calls->module->imports.items[i];
        // The engine's built-ins, such as those of wasm:js-string, never leave the module.
        if (import->kind != WASM_FUNCTION || bytes_start_with(import->module, "wasm:"))
            continue;
        calls->counter_of[import->index] = add_counter(calls, import->index);
        add_adder(calls, calls->counter_of[import->index]);
        buffer_uleb(names, import->module.size + 1 + import->name.size);
        buffer_append(names, import->module.data, import->module.size);
        buffer_byte(names, '.');
        buffer_append(names, import->name.data, import->name.size);
    }
}

static void add_counters(struct calls *calls)
{
    struct buffer *note = rewrite_add_note(calls->rewrite, "calls");
    struct buffer names = {0};
    add_export_counters(calls, &names);
    buffer_sized(note, calls->module->name);
    buffer_uleb(note, calls->export_count);
    add_import_counters(calls, &names);
    buffer_append(note, names.data, names.size);
    buffer_free(&names);
}

static void add_readers(struct calls *calls)
{
    struct rewrite *rewrite = calls->rewrite;
    struct rewrite_function *take =
        rewrite_add_function(rewrite, rewrite_add_signature(rewrite, "i:F"));
    struct choice *choices = memory_new(calls->counters.count, sizeof *choices);
    for (uint32_t i = 0; i < calls->counters.count; i++)
        choices[i] = (struct choice){i, i};
    if (calls->counters.count > 0)
        emit_search(calls, &take->code, choices, calls->counters.count, emit_take);
    emit_op(&take->code, OP_UNREACHABLE);
    rewrite_export(rewrite, "take", WASM_FUNCTION, take->index);
    free(choices);

    struct rewrite_function *probe =
        rewrite_add_function(rewrite, rewrite_add_signature(rewrite, ":"));
    emit_i32(&probe->code, PROBE);
    emit_index(&probe->code, OP_CALL, calls->touched);
    rewrite_export(rewrite, "probe", WASM_FUNCTION, probe->index);
}

// Subtypes differ only in their references, so those all hash alike.
static uint64_t shape_of(const struct wasm_type *type)
{
    uint64_t hash = hash_combine(type->param_count, type->result_count);
    for (uint32_t i = 0; i < type->param_count + type->result_count; i++) {
        uint32_t value =
            i < type->param_count ? type->params[i] : type->results[i - type->param_count];
        hash = hash_combine(hash, wasm_is_reference(value) ? WASM_REF : value);
    }
    return hash;
}

static void note_reach(struct calls *calls, uint32_t function, uint32_t reach)
{
    uint64_t shape = shape_of(wasm_function_type(calls->module, function));
    map_set(&calls->reach, shape, map_get_or_set(&calls->reach, shape, 0) | reach);
}

static uint8_t reach_of(struct calls *calls, uint32_t type)
{
    if (!calls->reach_of[type]) {
        uint32_t reach = map_get(&calls->reach, shape_of(&calls->module->types.items[type]));
        calls->reach_of[type] = (uint8_t)(REACH_KNOWN | (reach == NO_INDEX ? 0 : reach));
    }
    return calls->reach_of[type];
}

static void follow_imports(struct calls *calls, const struct wasm_element *segment,
                           const struct choice *imports, size_t count)
{
    if (!calls->count_slot) {
        calls->count_slot =
            rewrite_add_function(calls->rewrite, rewrite_add_signature(calls->rewrite, ":"));
        rewrite_add_local(calls->count_slot, WASM_I32);
    }
    emit_position(calls, &calls->count_slot->code, segment);
    emit_index(&calls->count_slot->code, OP_LOCAL_SET, 0);
    emit_search(calls, &calls->count_slot->code, imports, count, emit_import_slot);
}

// Any token will do, since every call of the module's own that may come here leaves one.
static void follow_unexported(struct calls *calls, uint32_t function)
{
    calls->counter_of[function] = calls->table_counter;
    note_reach(calls, function, REACHES_UNEXPORTED);
    struct buffer *code = rewrite_prologue(calls->rewrite, function);
    emit_has_token(calls, code, NOBODY);
    emit_block(code, OP_IF, WASM_VOID);
    emit_index(code, OP_CALL, calls->counters.items[calls->table_counter].adder);
    emit_op(code, OP_END);
    emit_token(calls, code, NOBODY);
}

// Adds to each export's prologue a test for the slots at which this segment puts it.
static void follow_segment(struct calls *calls, const struct wasm_element *segment)
{
    VEC(struct choice) imports = {0};
    for (uint32_t i = 0; i < segment->count; i++) {
        uint32_t function = segment->functions[i];
        if (function == NO_INDEX)
            continue;
        uint32_t counter = calls->counter_of[function];
        if (counter == NO_INDEX && calls->table_counter != NO_INDEX && !is_import(calls, function))
            follow_unexported(calls, function);
        if (counter == NO_INDEX || counter == calls->table_counter)
            continue;
        if (is_import(calls, function)) {
            note_reach(calls, function, REACHES_IMPORT);
            vec_push(&imports, (struct choice){i, counter});
        } else if (calls->counters.items[counter].slots++ < MOST_SLOTS) {
            note_reach(calls, function, REACHES_EXPORT);
            struct buffer *code = rewrite_prologue(calls->rewrite, function);
            emit_position(calls, code, segment);
            emit_i32(code, (int32_t)i);
            emit_op(code, OP_I32_EQ);
            emit_op(code, OP_I32_OR);
        }
    }
    if (imports.count > 0)
        follow_imports(calls, segment, imports.items, imports.count);
    vec_free(&imports);
}

// Toolchains keep function pointers in one table.
static void choose_table(struct calls *calls)
{
    const struct wasm_module *module = calls->module;
    calls->table = NO_INDEX;
    calls->token_type = WASM_I32;
    for (size_t i = 0; i < module->elements.count && calls->table == NO_INDEX; i++) {
        if (module->elements.items[i].mode != SEGMENT_ACTIVE)
            continue;
        calls->table = module->elements.items[i].table;
        calls->token_type = wasm_address_type(&module->tables.items[calls->table].limits);
    }
}

static void add_prologues(struct calls *calls)
{
    const struct counter *counters = calls->counters.items;
    uint32_t exports = calls->export_count - (calls->table_counter != NO_INDEX);
    for (uint32_t i = 0; i < exports; i++)
        emit_has_token(calls, rewrite_prologue(calls->rewrite, counters[i].function), DIRECT);
    for (size_t i = 0; i < calls->module->elements.count; i++) {
        const struct wasm_element *segment = &calls->module->elements.items[i];
        if (segment->mode == SEGMENT_ACTIVE && segment->table == calls->table)
            follow_segment(calls, segment);
    }
    for (uint32_t i = 0; i < exports; i++) {
        struct buffer *code = rewrite_prologue(calls->rewrite, counters[i].function);
        emit_op(code, OP_I32_EQZ);
        emit_block(code, OP_IF, WASM_VOID);
        emit_count(calls, code, i);
        emit_op(code, OP_END);
        emit_token(calls, code, NOBODY);
    }
}

static void visit_indirect(struct calls *calls, struct rewrite_site *site)
{
    uint8_t reach = reach_of(calls, site->instruction->index);
    if (WASM_OPCODES[site->instruction->opcode].immediates != IMMEDIATES_TYPE_TABLE ||
        site->instruction->second != calls->table) {
        if (reach & REACHES_UNEXPORTED)
            emit_token(calls, site->before, ELSEWHERE);
        return;
    }
    if (reach == REACH_KNOWN)
        return;
    emit_index(site->before, OP_GLOBAL_SET, calls->callee);
    emit_index(site->before, OP_GLOBAL_GET, calls->callee);
    if (reach & REACHES_IMPORT)
        emit_index(site->before, OP_CALL, calls->count_slot->index);
}

static void visit(void *context, struct rewrite_site *site)
{
    struct calls *calls = context;
    if (site->instruction->opcode != OP_CALL && site->instruction->opcode != OP_RETURN_CALL) {
        visit_indirect(calls, site);
        return;
    }
    uint32_t function = site->instruction->index;
    uint32_t counter = calls->counter_of[function];
    if (counter == NO_INDEX)
        return;
    if (is_import(calls, function))
        emit_index(site->before, OP_CALL, calls->counters.items[counter].adder);
    else if (rewrite_target(calls->rewrite, function, REWRITE_CALLS) == function)
        emit_token(calls, site->before, DIRECT);
}

static void release(void *context)
{
    struct calls *calls = context;
    vec_free(&calls->counters);
    free(calls->counter_of);
    free(calls->reach_of);
    map_free(&calls->reach);
    free(calls);
}

void calls_pass(struct rewrite *rewrite)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    struct calls *calls = memory_new(1, sizeof *calls);
    calls->rewrite = rewrite;
    calls->module = module;
    calls->counter_of = memory_new(module->functions.count, sizeof *calls->counter_of);
    memset(calls->counter_of, 0xff, module->functions.count * sizeof *calls->counter_of);
    calls->reach_of = memory_new(module->types.count, 1);
    calls->touched = rewrite_add_hook(rewrite, "touched", "i:");
    choose_table(calls);
    calls->callee = rewrite_add_global(rewrite, calls->token_type, NOBODY);
    add_counters(calls);
    add_readers(calls);
    add_prologues(calls);

    struct rewrite_visitor visitor = {.context = calls, .visit = visit, .release = release};
    bool *wanted = visitor.opcodes.has;
    wanted[OP_CALL] = wanted[OP_RETURN_CALL] = true;
    wanted[OP_CALL_INDIRECT] = wanted[OP_RETURN_CALL_INDIRECT] = true;
    wanted[OP_CALL_REF] = wanted[OP_RETURN_CALL_REF] = true;
    rewrite_visit(rewrite, &visitor);
}
