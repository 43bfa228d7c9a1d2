// The shadow-memory reduction. A store goes to a memory and to its shadow, and a load compares the
// two: only a difference, which is the host's doing, leaves the module.
#include "wasm/record/digest.h"
#include "wasm/record/recorder.h"

enum { CHUNK = 16, PAGE_BITS = 16, MOST_PAGES = 1 << 16 };

// Engines place memories whole gigabytes apart. A level 1 cache that goes by the low bits of an
// address, as AMD's does, then takes a byte and its shadow for one another and misses at every
// turn.
enum { SKEW = WASM_PAGE_SIZE - 2048 };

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

// Pushes the size of the memory that the shadow can serve, in pages.
static void emit_shadow_size(const struct recorder *recorder, struct buffer *out, uint32_t memory)
{
    bool is_64 = limits_of(recorder, memory)->is_64;
    EMIT(out, {OP_MEMORY_SIZE, recorder->memories[memory].shadow});
    if (recorder->memories[memory].skew > 0)
        EMIT(out, {is_64 ? OP_I64_CONST : OP_I32_CONST, 1}, {is_64 ? OP_I64_SUB : OP_I32_SUB});
}

// Turns the address on the stack into that of its shadow.
static void emit_skew(const struct recorder *recorder, struct buffer *out, uint32_t memory)
{
    bool is_64 = limits_of(recorder, memory)->is_64;
    EMIT(out, {is_64 ? OP_I64_CONST : OP_I32_CONST, recorder->memories[memory].skew},
         {is_64 ? OP_I64_ADD : OP_I32_ADD});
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
    EMIT(out, {OP_LOCAL_GET, AT}, {OP_LOCAL_GET, END}, {OP_I64_ADD}, {OP_LOCAL_TEE, END});
    emit_shadow_size(recorder, out, memory);
    EMIT(out, {op_widen(limits)}, {OP_I64_CONST, PAGE_BITS}, {OP_I64_SHL}, {OP_I64_GT_U},
         {OP_BR_IF, 0});
    EMIT(out, {OP_LOCAL_GET, AT}, {OP_I64_CONST, (uint64_t)-CHUNK}, {OP_I64_AND},
         {OP_LOCAL_SET, AT});
    EMIT(out, {OP_LOOP}, {OP_LOCAL_GET, AT}, {OP_LOCAL_GET, END}, {OP_I64_GE_U}, {OP_BR_IF, 1});
    EMIT(out, {OP_LOCAL_GET, AT}, {narrow}, {OP_V128_LOAD, memory}, {OP_LOCAL_GET, AT}, {narrow},
         {OP_V128_LOAD, recorded->shadow, recorded->skew}, {OP_V128_XOR}, {OP_V128_ANY_TRUE});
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
    EMIT(out, {OP_MEMORY_SIZE, memory});
    emit_shadow_size(recorder, out, memory);
    EMIT(out, {is_64 ? OP_I64_NE : OP_I32_NE}, {OP_IF}, {OP_MEMORY_SIZE, memory});
    emit_shadow_size(recorder, out, memory);
    EMIT(out, {is_64 ? OP_I64_SUB : OP_I32_SUB},
         {OP_MEMORY_GROW, recorder->memories[memory].shadow}, {OP_DROP});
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
    emit_shadow_size(recorder, &function->code, memory);
    emit_memory_digest(&function->code, recorder->memories[memory].shadow,
                       recorder->memories[memory].skew, limits_of(recorder, memory));
    return function->index;
}

// A skewed shadow has one more page than its memory. Where that could be past the most that 32 bits
// allow, a memory of the module's own gives up its last page, and any other goes without the skew.
static void add_shadow_memory(struct recorder *recorder, uint32_t memory)
{
    struct recorded_memory *recorded = &recorder->memories[memory];
    struct wasm_limits limits = *limits_of(recorder, memory);
    bool has_room = limits.has_maximum && limits.maximum < MOST_PAGES;
    bool can_yield = memory >= recorder->module->imported[WASM_MEMORY] && !limits.is_64 &&
                     limits.minimum < MOST_PAGES;
    if (!has_room && can_yield)
        rewrite_limit_memory(recorder->rewrite, memory, MOST_PAGES - 1);
    if (has_room || can_yield) {
        recorded->skew = SKEW;
        limits.minimum++;
        limits.maximum += has_room;
    }
    limits.shared = false;
    recorded->shadow = rewrite_add_memory(recorder->rewrite, limits);
}

static void add_shadow(struct recorder *recorder, uint32_t memory, struct memory_hooks hooks,
                       struct buffer *sync_sizes, struct buffer *sweep)
{
    struct recorded_memory *recorded = &recorder->memories[memory];
    add_shadow_memory(recorder, memory);
    recorded->missed = add_missed(recorder, memory, hooks.differs);
    recorded->check_range = add_check_range(recorder, memory);
    emit_follow_size(recorder, sync_sizes, memory, hooks.resized, RESIZED_BY_HOST);
    EMIT(sweep, {OP_I64_CONST, 0}, {OP_MEMORY_SIZE, memory},
         {op_widen(limits_of(recorder, memory))}, {OP_I64_CONST, PAGE_BITS}, {OP_I64_SHL},
         {OP_CALL, recorded->check_range});
}

// A replay gets its data segments from the module, so the shadow starts with them too.
static void emit_copy_data(const struct recorder *recorder, struct buffer *out)
{
    for (size_t i = 0; i < recorder->module->data.count; i++) {
        const struct wasm_data *data = &recorder->module->data.items[i];
        if (data->mode != SEGMENT_ACTIVE || recorder->memories[data->memory].shadow == data->memory)
            continue;
        buffer_append(out, data->offset.data, data->offset.size - 1);
        emit_skew(recorder, out, data->memory);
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
        export_numbered(recorder, "skew", i, WASM_GLOBAL,
                        rewrite_add_global(recorder->rewrite, WASM_I32, recorded->skew));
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
    EMIT(site->after, {OP_LOCAL_GET, operands.locals[TARGET]});
    emit_skew(recorder, site->after, memory);
    EMIT(site->after, {OP_LOCAL_GET, operands.locals[TARGET]});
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
