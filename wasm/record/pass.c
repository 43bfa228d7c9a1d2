// Puts the parts of the recording pass together.
#include "wasm/record/pass.h"

#include "wasm/record/recorder.h"

typedef void site_visitor(struct recorder *recorder, struct rewrite_site *site);

static site_visitor *visitor_for(enum wasm_opcode opcode)
{
    if (WASM_OPCODES[opcode].access_size)
        return visit_access;
    switch (opcode) {
    case OP_MEMORY_COPY:
    case OP_MEMORY_FILL:
    case OP_MEMORY_INIT:
        return visit_bulk_memory;
    case OP_MEMORY_GROW:
        return visit_memory_grow;
    case OP_GLOBAL_GET:
    case OP_GLOBAL_SET:
        return visit_global;
    case OP_TABLE_SET:
    case OP_TABLE_FILL:
    case OP_TABLE_COPY:
    case OP_TABLE_INIT:
        return visit_table_write;
    case OP_TABLE_GROW:
        return visit_table_grow;
    case OP_CALL_INDIRECT:
    case OP_RETURN_CALL_INDIRECT:
    case OP_CALL_REF:
    case OP_RETURN_CALL_REF:
        return visit_indirect_call;
    default:
        return NULL;
    }
}

static void visit(void *recorder, struct rewrite_site *site)
{
    visitor_for(site->instruction->opcode)(recorder, site);
}

static void release(void *context)
{
    struct recorder *recorder = context;
    map_free(&recorder->foreign_callers);
    arena_free(&recorder->arena);
    free(recorder);
}

static void add_switches(struct recorder *recorder, struct buffer *prepare)
{
    uint32_t depth = recorder->depth;
    EMIT(prepare, {OP_I32_CONST, 1}, {OP_GLOBAL_SET, recorder->step});
    EMIT(&add_helper(recorder, ":", "halt")->code, {OP_I32_CONST, 0}, {OP_GLOBAL_SET, depth},
         {OP_I32_CONST, 0}, {OP_GLOBAL_SET, recorder->step});
    EMIT(&add_helper(recorder, ":i", "depth")->code, {OP_GLOBAL_GET, depth});
    EMIT(&add_helper(recorder, "i:", "setDepth")->code, {OP_LOCAL_GET, 0}, {OP_GLOBAL_SET, depth});
}

// The agent checks that no two of these are one object, which the shadows could not follow.
static void export_imported_state(struct recorder *recorder)
{
    const struct wasm_module *module = recorder->module;
    for (uint32_t i = 0; i < module->imported[WASM_GLOBAL]; i++)
        if (module->globals.items[i].is_mutable)
            export_numbered(recorder, "global", i, WASM_GLOBAL, i);
    for (uint32_t i = 0; i < module->imported[WASM_TAG]; i++)
        export_numbered(recorder, "tag", i, WASM_TAG, i);
}

static void record_state(struct recorder *recorder)
{
    struct rewrite_function *digest = add_helper(recorder, ":", "logDigest");
    struct duties duties = {&add_helper(recorder, ":", "prepare")->code,
                            &add_helper(recorder, ":", "sweep")->code, &digest->code};
    add_switches(recorder, duties.prepare);
    EMIT(duties.digest, {OP_I64_CONST, 0});
    record_memories(recorder, &duties);
    record_globals(recorder, &duties);
    record_tables(recorder, &duties);

    static const uint32_t DIGEST_TYPE = WASM_I64;
    uint32_t result = emit_take_values(digest, &DIGEST_TYPE, 1);
    struct log_entry entry = log_begin(recorder, duties.digest, LOG_DIGEST);
    log_locals(&entry, result, &DIGEST_TYPE, 1);
    log_end(&entry);
}

static bool has_shared_memory(const struct wasm_module *module)
{
    for (size_t i = 0; i < module->memories.count; i++)
        if (module->memories.items[i].shared)
            return true;
    return false;
}

bool record_pass(struct rewrite *rewrite, const char *options, struct error *error)
{
    static const struct wasm_opcode_set HANDLERS = {
        .has = {[OP_TRY] = true, [OP_TRY_TABLE] = true}};
    const struct wasm_module *module = rewrite_module(rewrite);
    if (string_equal(options, "threads") && has_shared_memory(module))
        return fail(error, "its memory is shared between threads, and one instance's replay cannot "
                           "repeat how their reads and writes interleave");

    struct recorder *recorder = memory_new(1, sizeof *recorder);
    *recorder =
        (struct recorder){rewrite, module, first_use(module, &HANDLERS), opens_externrefs(module)};
    struct rewrite_visitor visitor = {.context = recorder, .visit = visit, .release = release};
    for (int opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
        visitor.opcodes.has[opcode] = visitor_for(opcode) != NULL;
    rewrite_visit(rewrite, &visitor);

    recorder->depth = rewrite_add_global(rewrite, WASM_I32, 0);
    recorder->step = rewrite_add_global(rewrite, WASM_I32, 0);
    recorder->has_foreign = rewrite_add_global(rewrite, WASM_I32, 0);
    add_log_hooks(recorder);
    record_state(recorder);
    export_imported_state(recorder);
    record_calls_out(recorder);
    record_calls_in(recorder);
    return true;
}
