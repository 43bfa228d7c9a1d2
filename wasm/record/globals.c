// Gives each global that the host can set a shadow, as memories have.
#include "wasm/record/digest.h"
#include "wasm/record/recorder.h"

static uint32_t type_of(const struct recorder *recorder, uint32_t global)
{
    return recorder->module->globals.items[global].type;
}

static bool has_shadow(const struct recorder *recorder, uint32_t global)
{
    return recorder->globals[global].shadow != global;
}

static uint32_t shadow_type(uint32_t type)
{
    return wasm_is_reference(type) ? WASM_I32 : type;
}

static void emit_as_shadow(const struct recorder *recorder, struct buffer *out, uint32_t global)
{
    EMIT(out, {OP_GLOBAL_GET, global});
    if (wasm_is_reference(type_of(recorder, global)))
        emit_reference_code(recorder, out, type_of(recorder, global));
}

static void emit_update(const struct recorder *recorder, struct buffer *out, uint32_t global)
{
    emit_as_shadow(recorder, out, global);
    EMIT(out, {OP_GLOBAL_SET, recorder->globals[global].shadow});
}

static void emit_check(const struct recorder *recorder, struct buffer *out, uint32_t global)
{
    const struct recorded_global *recorded = &recorder->globals[global];
    uint32_t type = shadow_type(type_of(recorder, global));
    emit_as_shadow(recorder, out, global);
    if (type == WASM_V128) {
        EMIT(out, {OP_GLOBAL_GET, recorded->shadow}, {OP_V128_XOR}, {OP_V128_ANY_TRUE});
    } else {
        emit_to_bits(out, type);
        emit_bits_of(out, (struct op){OP_GLOBAL_GET, recorded->shadow}, type, 0);
        EMIT(out, {OP_I64_NE});
    }
    EMIT(out, {OP_IF}, {OP_CALL, recorded->changed}, {OP_END});
}

// Logs the value that the instance knows of.
static void emit_log(const struct recorder *recorder, struct buffer *out, uint32_t global)
{
    uint32_t type = type_of(recorder, global);
    struct log_entry entry = log_begin(recorder, out, LOG_SET_GLOBAL);
    log_word(&entry, (struct op){OP_I32_CONST, global});
    log_value(&entry, (struct op){OP_GLOBAL_GET, recorder->globals[global].shadow},
              has_shadow(recorder, global) ? shadow_type(type) : type);
    log_end(&entry);
}

static void add_shadow(struct recorder *recorder, uint32_t global, const struct duties *duties)
{
    struct rewrite_function *changed = add_helper(recorder, ":", NULL);
    recorder->globals[global] = (struct recorded_global){
        rewrite_add_global(recorder->rewrite, shadow_type(type_of(recorder, global)), 0),
        changed->index};
    emit_update(recorder, &changed->code, global);
    emit_log(recorder, &changed->code, global);
    emit_update(recorder, duties->prepare, global);
    emit_check(recorder, duties->sweep, global);
}

void record_globals(struct recorder *recorder, const struct duties *duties)
{
    const struct wasm_module *module = recorder->module;
    struct buffer *snapshot = &add_helper(recorder, ":", "logGlobals")->code;
    recorder->globals =
        arena_new(&recorder->arena, module->globals.count, sizeof *recorder->globals);
    for (uint32_t i = 0; i < module->globals.count; i++) {
        const struct wasm_global *global = &module->globals.items[i];
        recorder->globals[i].shadow = i;
        if (global->is_mutable && host_can_reach(module, WASM_GLOBAL, i))
            add_shadow(recorder, i, duties);
        if (i < module->imported[WASM_GLOBAL])
            emit_log(recorder, duties->prepare, i);
        if (global->is_mutable)
            emit_log(recorder, snapshot, i);
        if (digest_covers(global))
            emit_global_digest(duties->digest, recorder->globals[i].shadow, global->type);
    }
}

void visit_global(struct recorder *recorder, struct rewrite_site *site)
{
    uint32_t global = site->instruction->index;
    if (!has_shadow(recorder, global))
        return;
    if (site->instruction->opcode == OP_GLOBAL_GET)
        emit_check(recorder, site->before, global);
    else
        emit_update(recorder, site->after, global);
}
