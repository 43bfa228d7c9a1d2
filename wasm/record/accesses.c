// Keeps the shadow in step at each load, store and atomic. This is the recorder's hot path.
//
// The app's own access always comes first where it can, so that it is the one that traps.
#include "wasm/record/recorder.h"

struct access {
    struct rewrite_site *site;
    const struct wasm_instruction *instruction;
    const struct recorded_memory *recorded;
    uint32_t address_type;
    uint32_t address; // a local
};

// The plainest instructions that move as many bytes.
struct plain {
    enum wasm_opcode load;
    enum wasm_opcode store;
    uint32_t type;
};

static struct plain plain_for(enum wasm_opcode opcode)
{
    switch (WASM_OPCODES[opcode].access_size) {
    case 1:
        return (struct plain){OP_I32_LOAD8_U, OP_I32_STORE8, WASM_I32};
    case 2:
        return (struct plain){OP_I32_LOAD16_U, OP_I32_STORE16, WASM_I32};
    case 4:
        return (struct plain){OP_I32_LOAD, OP_I32_STORE, WASM_I32};
    case 8:
        return (struct plain){OP_I64_LOAD, OP_I64_STORE, WASM_I64};
    default:
        return (struct plain){OP_V128_LOAD, OP_V128_STORE, WASM_V128};
    }
}

// An offset that has no room for the skew is past any memory that has one, and traps before this.
static uint64_t shadow_offset(const struct access *access)
{
    uint64_t offset = access->instruction->offset;
    uint32_t skew = access->recorded->skew;
    return offset <= UINT32_MAX - skew ? offset + skew : offset;
}

// Compares the integer or vector on the stack with what `load` finds in the shadow.
static void emit_compare(struct buffer *out, const struct access *access, enum wasm_opcode load,
                         uint32_t type)
{
    uint64_t offset = access->instruction->offset;
    emit_index(out, OP_LOCAL_GET, access->address);
    emit_access(out, load, access->recorded->shadow, shadow_offset(access));
    if (type == WASM_V128)
        emit_op(out, OP_V128_XOR);
    emit_op(out, type == WASM_I32 ? OP_I32_NE : type == WASM_I64 ? OP_I64_NE : OP_V128_ANY_TRUE);
    if (out == access->site->after)
        rewrite_hint_seldom(access->site);
    emit_block(out, OP_IF, WASM_VOID);
    emit_index(out, OP_LOCAL_GET, access->address);
    if (offset > 0) {
        emit_integer(out, access->address_type, (int64_t)offset);
        emit_op(out, access->address_type == WASM_I64 ? OP_I64_ADD : OP_I32_ADD);
    }
    emit_index(out, OP_CALL, access->recorded->missed);
    emit_op(out, OP_END);
}

static void visit_load(struct rewrite_site *site, struct access *access, uint32_t type)
{
    enum wasm_opcode load = access->instruction->opcode;
    uint32_t value = rewrite_scratch(site, type, 1);
    access->address = rewrite_scratch(site, access->address_type, 0);
    emit_index(site->before, OP_LOCAL_TEE, access->address);
    emit_index(site->after, OP_LOCAL_TEE, value);
    if (type == WASM_F32 || type == WASM_F64) {
        struct plain plain = plain_for(load);
        emit_op(site->after, type == WASM_F32 ? OP_I32_REINTERPRET_F32 : OP_I64_REINTERPRET_F64);
        emit_compare(site->after, access, plain.load, plain.type);
    } else {
        emit_compare(site->after, access, load, type);
    }
    emit_index(site->after, OP_LOCAL_GET, value);
}

static void visit_store(struct rewrite_site *site, struct access *access, uint32_t type)
{
    uint32_t value = rewrite_scratch(site, type, 1);
    uint32_t address = rewrite_scratch(site, access->address_type, 0);
    emit_index(site->before, OP_LOCAL_SET, value);
    emit_index(site->before, OP_LOCAL_TEE, address);
    emit_index(site->before, OP_LOCAL_GET, value);
    emit_index(site->after, OP_LOCAL_GET, address);
    emit_index(site->after, OP_LOCAL_GET, value);
    emit_access(site->after, access->instruction->opcode, access->recorded->shadow,
                shadow_offset(access));
}

// The comparison comes first, so it must trap as the instruction would: an atomic checks alignment.
static enum wasm_opcode load_like(enum wasm_opcode opcode)
{
    static const enum wasm_opcode ATOMIC[] = {[1] = OP_I32_ATOMIC_LOAD8_U,
                                              [2] = OP_I32_ATOMIC_LOAD16_U,
                                              [4] = OP_I32_ATOMIC_LOAD,
                                              [8] = OP_I64_ATOMIC_LOAD};
    const struct wasm_opcode_info *info = &WASM_OPCODES[opcode];
    return info->prefix == WASM_PREFIX_ATOMICS ? ATOMIC[info->access_size] : plain_for(opcode).load;
}

// Atomics and lanes: the bytes are compared before the instruction, and copied after it.
static void visit_other(struct rewrite_site *site, struct access *access,
                        const struct wasm_module *module)
{
    const struct wasm_instruction *instruction = access->instruction;
    struct plain plain = plain_for(instruction->opcode);
    struct operands operands = take_memory_operands(site, module);
    bool has_result = WASM_OPCODES[instruction->opcode].signature[operands.count + 1] != '\0';
    access->address = operands.locals[0];
    if (has_result) {
        EMIT(site->before, {OP_LOCAL_GET, access->address},
             {load_like(instruction->opcode), instruction->memory, instruction->offset});
        emit_compare(site->before, access, plain.load, plain.type);
    }
    restore_operands(site, &operands);
    if (writes_memory(instruction->opcode))
        EMIT(site->after, {OP_LOCAL_GET, access->address}, {OP_LOCAL_GET, access->address},
             {plain.load, instruction->memory, instruction->offset},
             {plain.store, access->recorded->shadow, shadow_offset(access)});
}

void visit_access(struct recorder *recorder, struct rewrite_site *site)
{
    const struct wasm_instruction *instruction = site->instruction;
    const struct wasm_opcode_info *info = &WASM_OPCODES[instruction->opcode];
    struct access access = {
        site, instruction, &recorder->memories[instruction->memory],
        wasm_address_type(&recorder->module->memories.items[instruction->memory])};
    if (access.recorded->shadow == instruction->memory)
        return;
    if (info->prefix == WASM_PREFIX_ATOMICS || info->immediates == IMMEDIATES_ACCESS_LANE)
        visit_other(site, &access, recorder->module);
    else if (info->signature[1] == ':')
        visit_load(site, &access, wasm_type_of_letter(info->signature[2], 0));
    else
        visit_store(site, &access, wasm_type_of_letter(info->signature[1], 0));
}
