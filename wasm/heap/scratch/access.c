// The scratch instance's instructions on memory.
#include "wasm/heap/scratch/machine.h"

uint64_t scratch_memory_size(const struct scratch *scratch)
{
    return sparse_load(&scratch->memory, PAGE_COUNT_ADDRESS, 8) * WASM_PAGE_SIZE;
}

enum {
    MOST_MEMORY_PAGES = 32767,
    LONGEST_COPY = 1 << 26,
    BYTES_AN_INSTRUCTION = 256, // what a bulk instruction takes from the budget
    WIDTHS = 7,                 // each atomic operation has this many opcodes
};

static bool is_inside(const struct scratch *scratch, uint64_t address, uint64_t size)
{
    uint64_t limit = scratch_memory_size(scratch);
    return address <= limit && size <= limit - address;
}

static uint64_t grow(struct scratch *scratch, uint64_t more)
{
    uint64_t pages = scratch_memory_size(scratch) / WASM_PAGE_SIZE;
    if (more > MOST_MEMORY_PAGES || pages + more > MOST_MEMORY_PAGES)
        return scratch->module->memories.items[0].is_64 ? UINT64_MAX : UINT32_MAX;
    sparse_store(&scratch->memory, PAGE_COUNT_ADDRESS, pages + more, 8);
    return pages;
}

static bool run_bulk(struct scratch *scratch, const struct step *step, const struct value *values)
{
    uint64_t to = values[0].low;
    uint64_t from = values[1].low;
    uint64_t size = values[2].low;
    if (!is_inside(scratch, to, size))
        return false;
    scratch->budget -= MIN_OF(scratch->budget, size / BYTES_AN_INSTRUCTION);
    if (step->opcode == OP_MEMORY_FILL) {
        sparse_fill(&scratch->memory, to, (uint8_t)from, size);
        return true;
    }
    if (step->opcode == OP_MEMORY_INIT) {
        if (step->index >= scratch->module->data.count)
            return false;
        struct cursor data = cursor_of(scratch->module->data.items[step->index].bytes);
        cursor_bytes(&data, from);
        struct bytes bytes = cursor_bytes(&data, size);
        sparse_write(&scratch->memory, to, bytes.data, bytes.size);
        return !data.failed;
    }
    if (!is_inside(scratch, from, size) || size > LONGEST_COPY)
        return false;
    uint8_t *bytes = memory_new((size_t)size, 1);
    sparse_read(&scratch->memory, from, bytes, (size_t)size);
    sparse_write(&scratch->memory, to, bytes, (size_t)size);
    free(bytes);
    return true;
}

static uint64_t modify(const struct step *step, uint64_t old, const struct value *values)
{
    uint64_t operand = values[1].low;
    uint64_t narrowed = value_lane(values[1], WASM_OPCODES[step->opcode].access_size, 0);
    uint64_t swapped = narrowed == old ? values[2].low : old;
    const uint64_t results[] = {old + operand, old - operand, old & operand, old | operand,
                                old ^ operand, operand,       swapped};
    return results[(size_t)(step->opcode - OP_I32_ATOMIC_RMW_ADD) / WIDTHS % LENGTH_OF(results)];
}

static struct value widen(const struct step *step, uint64_t bits, unsigned size)
{
    switch (step->opcode) {
    case OP_I32_LOAD8_S:
    case OP_I32_LOAD16_S:
        return (struct value){(uint32_t)sign_extend(bits, 8 * size)};
    case OP_I64_LOAD8_S:
    case OP_I64_LOAD16_S:
    case OP_I64_LOAD32_S:
        return (struct value){sign_extend(bits, 8 * size)};
    case OP_V128_LOAD32_SPLAT:
    case OP_V128_LOAD64_SPLAT:
        return value_splat(bits, size);
    default:
        return (struct value){bits};
    }
}

static void transfer(struct sparse_memory *memory, const struct step *step, uint64_t address,
                     struct value *values)
{
    const struct wasm_opcode_info *info = &WASM_OPCODES[step->opcode];
    unsigned size = MIN_OF(info->access_size, 8);
    bool is_whole_vector = info->access_size > size;
    if (!step->results) {
        sparse_store(memory, address, value_lane(values[1], size, step->lane), size);
        if (is_whole_vector)
            sparse_store(memory, address + 8, values[1].high, 8);
        return;
    }
    uint64_t bits = sparse_load(memory, address, size);
    if (info->immediates == IMMEDIATES_ACCESS_LANE) {
        values[0] = values[1];
        value_set_lane(&values[0], size, step->lane, bits);
        return;
    }
    if (step->operands > 1)
        sparse_store(memory, address, modify(step, bits, values), size);
    values[0] = widen(step, bits, size);
    if (is_whole_vector)
        values[0].high = sparse_load(memory, address + 8, 8);
}

bool machine_access(struct scratch *scratch, const struct step *step, struct value *values)
{
    switch (step->opcode) {
    case OP_MEMORY_SIZE:
        values[0].low = scratch_memory_size(scratch) / WASM_PAGE_SIZE;
        return true;
    case OP_MEMORY_GROW:
        values[0].low = grow(scratch, values[0].low);
        return true;
    case OP_MEMORY_ATOMIC_NOTIFY:
        values[0].low = 0;
        return true;
    case OP_MEMORY_ATOMIC_WAIT32:
    case OP_MEMORY_ATOMIC_WAIT64:
        return false;
    case OP_MEMORY_COPY:
    case OP_MEMORY_FILL:
    case OP_MEMORY_INIT:
        return run_bulk(scratch, step, values) && !scratch->memory.full;
    default:
        break;
    }
    uint64_t address = values[0].low + step->value.low;
    if (!is_inside(scratch, address, WASM_OPCODES[step->opcode].access_size))
        return false;
    transfer(&scratch->memory, step, address, values);
    return !scratch->memory.full;
}
