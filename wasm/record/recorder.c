// Code that all parts of the recording pass write: log entries, helpers and saved operands.
#include "wasm/record/recorder.h"

static uint32_t add_object_code(struct recorder *recorder)
{
    uint32_t hook = rewrite_add_hook(recorder->rewrite, "objectCode", "e:i");
    struct rewrite_function *function = add_helper(recorder, "n:i", NULL);
    struct buffer *out = &function->code;
    EMIT(out, {OP_LOCAL_GET, 0}, {OP_REF_TEST, WASM_I31REF}, {OP_IF}, {OP_LOCAL_GET, 0},
         {OP_REF_CAST, WASM_I31REF}, {OP_I31_GET_U}, {OP_I32_CONST, 1}, {OP_I32_ADD}, {OP_RETURN},
         {OP_END});
    EMIT(out, {OP_LOCAL_GET, 0}, {OP_REF_TEST, WASM_EQREF}, {OP_IF}, {OP_LOCAL_GET, 0},
         {OP_EXTERN_CONVERT_ANY}, {OP_CALL, hook}, {OP_RETURN}, {OP_END});
    EMIT(out, {OP_LOCAL_GET, 0}, {OP_REF_IS_NULL}, {OP_I32_CONST, (uint64_t)REFERENCE_OBJECT},
         {OP_I32_ADD});
    return function->index;
}

void add_log_hooks(struct recorder *recorder)
{
    static const char *const NAMES[WORDS_PER_HOOK] = {"put1", "put2", "put3", "put4"};
    static const char SIGNATURE[] = "iiii:";
    struct rewrite *rewrite = recorder->rewrite;
    for (size_t i = 0; i < WORDS_PER_HOOK; i++)
        recorder->put[i] = rewrite_add_hook(rewrite, NAMES[i], SIGNATURE + WORDS_PER_HOOK - 1 - i);
    recorder->put_more = rewrite_add_hook(rewrite, "putMore", SIGNATURE);

    uint32_t hook = rewrite_add_hook(rewrite, "functionCode", "r:i");
    struct rewrite_function *function = add_helper(recorder, "r:i", NULL);
    uint32_t code = rewrite_add_local(function, WASM_I32);
    EMIT(&function->code, {OP_LOCAL_GET, 0}, {OP_CALL, hook}, {OP_LOCAL_TEE, code},
         {OP_I32_CONST, 0}, {OP_I32_LT_S}, {OP_GLOBAL_GET, recorder->has_foreign}, {OP_I32_OR},
         {OP_GLOBAL_SET, recorder->has_foreign}, {OP_LOCAL_GET, code});
    recorder->function_code = function->index;
    if (recorder->opens_externrefs || names_reference(recorder->module, REFERENCE_TO_ANY))
        recorder->object_code = add_object_code(recorder);
}

static void make_room(struct log_entry *entry)
{
    if (entry->waiting == WORDS_PER_HOOK) {
        EMIT(entry->out, {OP_CALL, entry->recorder->put_more});
        entry->waiting = 0;
    }
    entry->waiting++;
}

struct log_entry log_begin(const struct recorder *recorder, struct buffer *out, enum log_code code)
{
    struct log_entry entry = {recorder, out};
    log_word(&entry, (struct op){OP_I32_CONST, code});
    return entry;
}

void log_word(struct log_entry *entry, struct op get)
{
    make_room(entry);
    EMIT(entry->out, get);
}

void emit_reference_code(const struct recorder *recorder, struct buffer *out, uint32_t type)
{
    if (holds_functions(recorder->module, type))
        EMIT(out, {OP_CALL, recorder->function_code});
    else if (can_look_inside(recorder->module, recorder->opens_externrefs, type))
        EMIT(out, {holds_externrefs(recorder->module, type) ? OP_ANY_CONVERT_EXTERN : OP_NOP},
             {OP_CALL, recorder->object_code});
    else
        EMIT(out, {OP_REF_IS_NULL}, {OP_I32_CONST, (uint64_t)REFERENCE_OBJECT}, {OP_I32_ADD});
}

void log_value(struct log_entry *entry, struct op get, uint32_t type)
{
    if (type == WASM_I32 || type == WASM_F32 || wasm_is_reference(type)) {
        log_word(entry, get);
        if (wasm_is_reference(type))
            emit_reference_code(entry->recorder, entry->out, type);
        EMIT(entry->out, {type == WASM_F32 ? OP_I32_REINTERPRET_F32 : OP_NOP});
        return;
    }
    for (unsigned word = 0; word < 2 * value_halves(type); word++) {
        make_room(entry);
        emit_bits_of(entry->out, get, type, word / 2);
        if (word % 2 == 1)
            EMIT(entry->out, {OP_I64_CONST, 32}, {OP_I64_SHR_U});
        EMIT(entry->out, {OP_I32_WRAP_I64});
    }
}

void log_locals(struct log_entry *entry, uint32_t first, const uint32_t *types, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        log_value(entry, (struct op){OP_LOCAL_GET, first + i}, types[i]);
}

void log_end(struct log_entry *entry)
{
    EMIT(entry->out, {OP_CALL, entry->recorder->put[entry->waiting - 1]});
}

struct rewrite_function *add_helper(struct recorder *recorder, const char *signature,
                                    const char *name)
{
    struct rewrite *rewrite = recorder->rewrite;
    struct rewrite_function *function =
        rewrite_add_function(rewrite, rewrite_add_signature(rewrite, signature));
    if (name)
        rewrite_export(rewrite, name, WASM_FUNCTION, function->index);
    return function;
}

void export_numbered(struct recorder *recorder, const char *name, uint32_t number,
                     enum wasm_kind kind, uint32_t index)
{
    rewrite_export(recorder->rewrite, arena_format(&recorder->arena, "%s%u", name, number), kind,
                   index);
}

bool host_can_reach(const struct wasm_module *module, enum wasm_kind kind, uint32_t index)
{
    if (index < module->imported[kind])
        return true;
    for (size_t i = 0; i < module->exports.count; i++)
        if (module->exports.items[i].kind == kind && module->exports.items[i].index == index)
            return true;
    return false;
}

void emit_depth_change(const struct recorder *recorder, struct buffer *out, enum wasm_opcode how)
{
    EMIT(out, {OP_GLOBAL_GET, recorder->depth}, {OP_GLOBAL_GET, recorder->step}, {how},
         {OP_GLOBAL_SET, recorder->depth});
}

void emit_if_in_host(const struct recorder *recorder, struct buffer *out)
{
    EMIT(out, {OP_GLOBAL_GET, recorder->depth}, {OP_I32_CONST, 1}, {OP_I32_AND}, {OP_I32_EQZ},
         {OP_IF});
}

uint32_t emit_take_values(struct rewrite_function *function, const uint32_t *types, uint32_t count)
{
    uint32_t first = function->param_count + (uint32_t)function->locals.count;
    for (uint32_t i = 0; i < count; i++)
        rewrite_add_local(function, types[i]);
    for (uint32_t i = count; i-- > 0;)
        EMIT(&function->code, {OP_LOCAL_SET, first + i});
    return first;
}

struct rewrite_function *add_with_parameter(struct recorder *recorder, const struct wasm_type *type,
                                            uint32_t parameter)
{
    uint32_t *params = arena_new(&recorder->arena, type->param_count + 1, sizeof *params);
    for (uint32_t i = 0; i < type->param_count; i++)
        params[i] = type->params[i];
    struct wasm_type longer = *type;
    params[longer.param_count++] = parameter;
    longer.params = params;
    return rewrite_add_function(recorder->rewrite, rewrite_add_type(recorder->rewrite, &longer));
}
