// Saves and restores operands.
#include "wasm/record/operands.h"

void take_operands(struct rewrite_site *site, struct operands *operands)
{
    for (uint32_t i = operands->count; i-- > 0;) {
        operands->locals[i] = rewrite_scratch(site, operands->types[i], i);
        EMIT(site->before, {OP_LOCAL_SET, operands->locals[i]});
    }
}

struct operands take_memory_operands(struct rewrite_site *site, const struct wasm_module *module)
{
    const struct wasm_instruction *instruction = site->instruction;
    uint32_t address = wasm_address_type(&module->memories.items[instruction->memory]);
    struct operands operands = {0};
    if (instruction->opcode == OP_MEMORY_COPY) {
        uint32_t source = wasm_address_type(&module->memories.items[instruction->second]);
        operands = (struct operands){3, {address, source, source == address ? address : WASM_I32}};
    } else {
        for (const char *at = WASM_OPCODES[instruction->opcode].signature; *at != ':'; at++)
            operands.types[operands.count++] = wasm_type_of_letter(*at, address);
    }
    take_operands(site, &operands);
    return operands;
}

void restore_operands(struct rewrite_site *site, const struct operands *operands)
{
    for (uint32_t i = 0; i < operands->count; i++)
        EMIT(site->before, {OP_LOCAL_GET, operands->locals[i]});
}

void emit_wide_operand(struct buffer *out, const struct operands *operands, uint32_t which)
{
    EMIT(out, {OP_LOCAL_GET, operands->locals[which]},
         {operands->types[which] == WASM_I32 ? OP_I64_EXTEND_I32_U : OP_NOP});
}

bool writes_memory(enum wasm_opcode opcode)
{
    const struct wasm_opcode_info *info = &WASM_OPCODES[opcode];
    if (!info->access_size)
        return opcode == OP_MEMORY_COPY || opcode == OP_MEMORY_FILL || opcode == OP_MEMORY_INIT;
    bool has_result = strchr(info->signature, ':')[1] != '\0';
    return !has_result || (info->prefix == WASM_PREFIX_ATOMICS && opcode >= OP_I32_ATOMIC_RMW_ADD);
}
