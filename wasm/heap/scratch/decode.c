// Decodes a function into steps that the scratch instance can jump between.
#include "wasm/heap/scratch/machine.h"

struct decoder {
    const struct wasm_module *module;
    struct routine routine;
    VEC(uint32_t) open; // the steps that opened a block, or its latest arm
};

static void count_by_signature(struct step *step)
{
    const char *signature = WASM_OPCODES[step->opcode].signature;
    while (signature[step->operands] && signature[step->operands] != ':')
        step->operands++;
    step->results = signature[step->operands] && signature[step->operands + 1];
}

static void open_block(struct decoder *decoder, const struct wasm_instruction *instruction,
                       struct step *step)
{
    step->operands = 0;
    step->results = instruction->type != WASM_VOID;
    if (!instruction->type) {
        const struct wasm_type *type = &decoder->module->types.items[instruction->index];
        step->operands = (uint16_t)type->param_count;
        step->results = (uint16_t)type->result_count;
    }
    vec_push(&decoder->open, (uint32_t)decoder->routine.steps.count);
}

static bool is_arm(enum wasm_opcode opcode)
{
    return opcode == OP_ELSE || opcode == OP_CATCH || opcode == OP_CATCH_ALL;
}

static void close_block(struct decoder *decoder)
{
    uint32_t end = (uint32_t)decoder->routine.steps.count;
    uint32_t otherwise = end;
    while (decoder->open.count) {
        uint32_t at = vec_pop(&decoder->open);
        struct step *step = &decoder->routine.steps.items[at];
        step->end = end;
        step->otherwise = otherwise;
        if (!is_arm(step->opcode))
            return;
        otherwise = at + 1;
    }
}

static void decode_immediates(struct decoder *decoder, const struct wasm_instruction *instruction,
                              struct step *step)
{
    struct cursor list = cursor_of(instruction->list);
    switch (WASM_OPCODES[step->opcode].immediates) {
    case IMMEDIATES_BLOCK:
    case IMMEDIATES_TRY_TABLE:
        open_block(decoder, instruction, step);
        break;
    case IMMEDIATES_END:
    case IMMEDIATES_DELEGATE:
        close_block(decoder);
        step->opcode = OP_END;
        break;
    case IMMEDIATES_LABELS:
        step->otherwise = (uint32_t)decoder->routine.labels.count;
        step->value.low = instruction->second;
        for (uint32_t i = 0; i < instruction->second; i++)
            vec_push(&decoder->routine.labels, cursor_uleb32(&list));
        break;
    case IMMEDIATES_I32:
        step->value.low = (uint32_t)instruction->value;
        break;
    case IMMEDIATES_V128:
        step->value.low = cursor_fixed(&list, 8);
        step->value.high = cursor_fixed(&list, 8);
        break;
    default:
        step->value.low = instruction->offset | (uint64_t)instruction->value;
    }
}

struct routine routine_decode(const struct wasm_module *module, uint32_t function)
{
    struct decoder decoder = {.module = module};
    struct wasm_code code = wasm_code_of(module, function);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        struct step step = {.opcode = (uint16_t)instruction.opcode,
                            .index = instruction.index,
                            .lane = (uint8_t)instruction.lane};
        count_by_signature(&step);
        decode_immediates(&decoder, &instruction, &step);
        if (is_arm(instruction.opcode))
            vec_push(&decoder.open, (uint32_t)decoder.routine.steps.count);
        if (instruction.opcode == OP_MEMORY_COPY)
            step.operands = 3;
        if (instruction.memory != 0)
            step.opcode = OP_UNREACHABLE;
        vec_push(&decoder.routine.steps, step);
    }
    if (code.cursor.failed || code.depth)
        decoder.routine.steps.count = 0;
    decoder.routine.local_count = code.local_count;
    vec_free(&decoder.open);
    return decoder.routine;
}
