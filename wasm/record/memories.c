// The shadow-memory reduction. A store goes to a memory and to its shadow, and a load compares the
// two: only a difference, which is the host's doing, leaves the module.
#include "wasm/record/digest.h"
#include "wasm/record/recorder.h"

enum { CHUNK = 16, PAGE_BITS = 16 };

// The last argument of the hook "memoryResized".
enum { RESIZED_BY_HOST, RESIZED_BY_INSTANCE, RESIZE_FAILED };

struct memory_hooks {
    uint32_t differs;
    uint32_t resized;
};

static const struct wasm_limits *limits_of(const struct recorder *recorder, uint32_t memory)
{
    return &recorder->module->memories.items[memory];
}

static uint32_t add_missed(struct recorder *recorder, uint32_t memory, uint32_t differs)
{
    bool is_64 = limits_of(recorder, memory)->is_64;
    struct rewrite_function *function = add_helper(recorder, is_64 ? "I:" : "i:", NULL);
    EMIT(&function->code, {OP_I32_CONST, memory}, {OP_LOCAL_GET, 0},
         {is_64 ? OP_F64_CONVERT_I64_U : OP_F64_CONVERT_I32_U}, {OP_CALL, differs});
    return function->index;
}

// A range that is out of bounds is left for the app's own instruction to trap on.
static uint32_t add_check_range(struct recorder *recorder, uint32_t memory)
{
    enum { AT, END };
    const struct wasm_limits *limits = limits_of(recorder, memory);
    const struct recorded_memory *recorded = &recorder->memories[memory];
    enum wasm_opcode narrow = op_narrow(limits);
    struct rewrite_function *function = add_helper(recorder, "II:", NULL);
    struct buffer *out = &function->code;
    EMIT(out, {OP_LOCAL_GET, AT}, {OP_LOCAL_GET, END}, {OP_I64_ADD}, {OP_LOCAL_TEE, END},
         {OP_MEMORY_SIZE, recorded->shadow}, {op_widen(limits)}, {OP_I64_CONST, PAGE_BITS},
         {OP_I64_SHL}, {OP_I64_GT_U}, {OP_BR_IF, 0});
    EMIT(out, {OP_LOCAL_GET, AT}, {OP_I64_CONST, (uint64_t)-CHUNK}, {OP_I64_AND},
         {OP_LOCAL_SET, AT});
    EMIT(out, {OP_LOOP}, {OP_LOCAL_GET, AT}, {OP_LOCAL_GET, END}, {OP_I64_GE_U}, {OP_BR_IF, 1});
    EMIT(out, {OP_LOCAL_GET, AT}, {narrow}, {OP_V128_LOAD, memory}, {OP_LOCAL_GET, AT}, {narrow},
         {OP_V128_LOAD, recorded->shadow}, {OP_V128_XOR}, {OP_V128_ANY_TRUE});
    EMIT(out, {OP_IF}, {OP_LOCAL_GET, AT}, {narrow}, {OP_CALL, recorded->missed}, {OP_END});
    EMIT(out, {OP_LOCAL_GET, AT}, {OP_I64_CONST, CHUNK}, {OP_I64_ADD}, {OP_LOCAL_SET, AT},
         {OP_BR, 0}, {OP_END});
    return function->index;
}

// Grows the shadow to the size of the memory, if it is smaller, and says who grew the memory.
static void emit_follow_size(const struct recorder *recorder, struct buffer *out, uint32_t memory,
                             uint32_t resized, uint32_t by)
{
    bool is_64 = limits_of(recorder, memory)->is_64;
    uint32_t shadow = recorder->memories[memory].shadow;
    EMIT(out, {OP_MEMORY_SIZE, memory}, {OP_MEMORY_SIZE, shadow}, {is_64 ? OP_I64_NE : OP_I32_NE},
         {OP_IF});
    EMIT(out, {OP_MEMORY_SIZE, memory}, {OP_MEMORY_SIZE, shadow}, {is_64 ? OP_I64_SUB : OP_I32_SUB},
         {OP_MEMORY_GROW, shadow}, {OP_DROP});
    EMIT(out, {OP_I32_CONST, memory}, {OP_MEMORY_SIZE, memory},
         {is_64 ? OP_F64_CONVERT_I64_U : OP_F64_CONVERT_I32_U}, {OP_I32_CONST, by},
         {OP_CALL, resized}, {OP_END});
}

static uint32_t add_grown(struct recorder *recorder, uint32_t memory, uint32_t resized)
{
    enum { RESULT, ASKED };
    bool is_64 = limits_of(recorder, memory)->is_64;
    enum wasm_opcode convert = is_64 ? OP_F64_CONVERT_I64_U : OP_F64_CONVERT_I32_U;
    struct rewrite_function *function = add_helper(recorder, is_64 ? "II:I" : "ii:i", NULL);
    struct buffer *out = &function->code;
    EMIT(out, {OP_LOCAL_GET, RESULT}, {is_64 ? OP_I64_CONST : OP_I32_CONST, UINT64_MAX},
         {is_64 ? OP_I64_EQ : OP_I32_EQ}, {OP_IF});
    EMIT(out, {OP_I32_CONST, memory}, {OP_MEMORY_SIZE, memory}, {convert}, {OP_LOCAL_GET, ASKED},
         {convert}, {OP_F64_ADD}, {OP_I32_CONST, RESIZE_FAILED}, {OP_CALL, resized}, {OP_END});
    emit_follow_size(recorder, out, memory, resized, RESIZED_BY_INSTANCE);
    EMIT(out, {OP_LOCAL_GET, RESULT});
    return function->index;
}

static uint32_t add_digest(struct recorder *recorder, uint32_t memory)
{
    struct rewrite_function *function = add_helper(recorder, "I:I", NULL);
    for (int i = 0; i < DIGEST_LOCALS; i++)
        rewrite_add_local(function, WASM_I64);
    emit_memory_digest(&function->code, recorder->memories[memory].shadow,
                       limits_of(recorder, memory));
    return function->index;
}

static void add_shadow(struct recorder *recorder, uint32_t memory, struct memory_hooks hooks,
                       struct buffer *sync_sizes, struct buffer *sweep)
{
    struct recorded_memory *recorded = &recorder->memories[memory];
    struct wasm_limits limits = *limits_of(recorder, memory);
    limits.shared = false;
    recorded->shadow = rewrite_add_memory(recorder->rewrite, limits);
    recorded->missed = add_missed(recorder, memory, hooks.differs);
    recorded->check_range = add_check_range(recorder, memory);
    emit_follow_size(recorder, sync_sizes, memory, hooks.resized, RESIZED_BY_HOST);
    EMIT(sweep, {OP_I64_CONST, 0}, {OP_MEMORY_SIZE, memory}, {op_widen(&limits)},
         {OP_I64_CONST, PAGE_BITS}, {OP_I64_SHL}, {OP_CALL, recorded->check_range});
}

// A replay gets its data segments from the module, so the shadow starts with them too.
static void emit_copy_data(const struct recorder *recorder, struct buffer *out)
{
    for (size_t i = 0; i < recorder->module->data.count; i++) {
        const struct wasm_data *data = &recorder->module->data.items[i];
        if (data->mode != SEGMENT_ACTIVE || recorder->memories[data->memory].shadow == data->memory)
            continue;
        for (int copy = 0; copy < 2; copy++)
            buffer_append(out, data->offset.data, data->offset.size - 1);
        emit_integer(out, wasm_address_type(limits_of(recorder, data->memory)),
                     (int64_t)data->bytes.size);
        EMIT(out, {OP_MEMORY_COPY, recorder->memories[data->memory].shadow, data->memory});
    }
}

void record_memories(struct recorder *recorder, const struct duties *duties)
{
    const struct wasm_module *module = recorder->module;
    struct memory_hooks hooks = {rewrite_add_hook(recorder->rewrite, "memoryDiffers", "iF:"),
                                 rewrite_add_hook(recorder->rewrite, "memoryResized", "iFi:")};
    struct rewrite_function *sync_sizes = add_helper(recorder, ":", "syncSizes");
    recorder->sync_sizes = sync_sizes->index;
    recorder->memories =
        arena_new(&recorder->arena, module->memories.count, sizeof *recorder->memories);
    EMIT(duties->sweep, {OP_CALL, sync_sizes->index});
    for (uint32_t i = 0; i < module->memories.count; i++) {
        struct recorded_memory *recorded = &recorder->memories[i];
        recorded->shadow = i;
        if (host_can_reach(module, WASM_MEMORY, i))
            add_shadow(recorder, i, hooks, &sync_sizes->code, duties->sweep);
        recorded->grown = add_grown(recorder, i, hooks.resized);
        export_numbered(recorder, "memory", i, WASM_MEMORY, i);
        export_numbered(recorder, "shadow", i, WASM_MEMORY, recorded->shadow);
        EMIT(duties->digest, {OP_CALL, add_digest(recorder, i)});
    }
    EMIT(duties->prepare, {OP_CALL, sync_sizes->index});
    emit_copy_data(recorder, duties->prepare);
    if (module->imported[WASM_MEMORY] > 0)
        rewrite_export(recorder->rewrite, "importedMemory", WASM_MEMORY, 0);
}

void visit_bulk_memory(struct recorder *recorder, struct rewrite_site *site)
{
    enum { TARGET, SOURCE, SIZE };
    uint32_t memory = site->instruction->memory;
    uint32_t source = site->instruction->second;
    struct operands operands = take_memory_operands(site, recorder->module);
    if (site->instruction->opcode == OP_MEMORY_COPY &&
        recorder->memories[source].shadow != source) {
        emit_wide_operand(site->before, &operands, SOURCE);
        emit_wide_operand(site->before, &operands, SIZE);
        EMIT(site->before, {OP_CALL, recorder->memories[source].check_range});
    }
    restore_operands(site, &operands);
    if (recorder->memories[memory].shadow == memory)
        return;
    EMIT(site->after, {OP_LOCAL_GET, operands.locals[TARGET]},
         {OP_LOCAL_GET, operands.locals[TARGET]});
    emit_wide_operand(site->after, &operands, SIZE);
    EMIT(site->after, {op_narrow(limits_of(recorder, memory))},
         {OP_MEMORY_COPY, recorder->memories[memory].shadow, memory});
}

void visit_memory_grow(struct recorder *recorder, struct rewrite_site *site)
{
    uint32_t memory = site->instruction->memory;
    uint32_t asked = rewrite_scratch(site, wasm_address_type(limits_of(recorder, memory)), 0);
    EMIT(site->before, {OP_LOCAL_TEE, asked});
    EMIT(site->after, {OP_LOCAL_GET, asked}, {OP_CALL, recorder->memories[memory].grown});
}
