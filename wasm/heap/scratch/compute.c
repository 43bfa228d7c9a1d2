// The scratch instance's arithmetic.
#include "wasm/heap/scratch/machine.h"

// The i64 opcodes are in the same order as the i32 ones, so both use the i32 names here.

static bool compare(enum wasm_opcode opcode, unsigned width, uint64_t a, uint64_t b)
{
    int64_t signed_a = (int64_t)sign_extend(a, width);
    int64_t signed_b = (int64_t)sign_extend(b, width);
    const bool results[] = {
        a == 0,   a == b,
        a != b,   (signed_a < signed_b),
        (a < b),  (signed_a > signed_b),
        (a > b),  (signed_a <= signed_b),
        (a <= b), (signed_a >= signed_b),
        (a >= b),
    };
    return results[opcode - OP_I32_EQZ];
}

static bool divide(enum wasm_opcode opcode, unsigned width, uint64_t *a, uint64_t b)
{
    int64_t signed_a = (int64_t)sign_extend(*a, width);
    int64_t signed_b = (int64_t)sign_extend(b, width);
    if (b == 0 || signed_b == 0 || (signed_a == INT64_MIN && signed_b == -1))
        return false;
    if (opcode == OP_I32_DIV_S || opcode == OP_I32_REM_S)
        *a = (uint64_t)(opcode == OP_I32_DIV_S ? signed_a / signed_b : signed_a % signed_b);
    else
        *a = opcode == OP_I32_DIV_U ? *a / b : *a % b;
    return true;
}

static uint64_t combine(enum wasm_opcode opcode, unsigned width, uint64_t a, uint64_t b)
{
    unsigned shift = b % width;
    unsigned rest = (width - shift) % width;
    switch (opcode) {
    case OP_I32_CLZ:
        return a ? (unsigned)__builtin_clzll(a) - (64 - width) : width;
    case OP_I32_CTZ:
        return a ? (unsigned)__builtin_ctzll(a) : width;
    case OP_I32_POPCNT:
        return (unsigned)__builtin_popcountll(a);
    case OP_I32_ADD:
        return a + b;
    case OP_I32_SUB:
        return a - b;
    case OP_I32_MUL:
        return a * b;
    case OP_I32_AND:
        return a & b;
    case OP_I32_OR:
        return a | b;
    case OP_I32_XOR:
        return a ^ b;
    case OP_I32_SHL:
        return a << shift;
    case OP_I32_SHR_S:
        return sign_extend(a >> shift, width - shift);
    case OP_I32_SHR_U:
        return a >> shift;
    case OP_I32_ROTL:
        return a << shift | a >> rest;
    default:
        return a >> shift | a << rest;
    }
}

static bool calculate(enum wasm_opcode opcode, unsigned width, struct value *values)
{
    if (opcode < OP_I32_DIV_S || opcode > OP_I32_REM_U)
        values[0].low = combine(opcode, width, values[0].low, values[1].low);
    else if (!divide(opcode, width, &values[0].low, values[1].low))
        return false;
    values[0].low &= UINT64_MAX >> (64 - width);
    return true;
}

static uint64_t convert(const struct step *step, uint64_t a)
{
    switch (step->opcode) {
    case OP_I32_WRAP_I64:
    case OP_I64_EXTEND_I32_U:
        return (uint32_t)a;
    case OP_I32_EXTEND8_S:
        return (uint32_t)sign_extend(a, 8);
    case OP_I32_EXTEND16_S:
        return (uint32_t)sign_extend(a, 16);
    case OP_I64_EXTEND8_S:
        return sign_extend(a, 8);
    case OP_I64_EXTEND16_S:
        return sign_extend(a, 16);
    case OP_I64_EXTEND32_S:
    case OP_I64_EXTEND_I32_S:
        return sign_extend(a, 32);
    default:
        return 0;
    }
}

static struct value add_lanes(struct value a, struct value b, unsigned size)
{
    for (unsigned lane = 0; lane < 16 / size; lane++)
        value_set_lane(&a, size, lane, value_lane(a, size, lane) + value_lane(b, size, lane));
    return a;
}

static struct value shuffle(struct value lanes, const struct value *values)
{
    struct value result = {0};
    for (unsigned lane = 0; lane < 16; lane++) {
        unsigned from = (unsigned)value_lane(lanes, 1, lane);
        value_set_lane(&result, 1, lane, value_lane(values[from / 16 % 2], 1, from));
    }
    return result;
}

// Compilers use these few to fill in neighbouring fields at once.
static struct value compute_vector(const struct step *step, struct value *values)
{
    switch (step->opcode) {
    case OP_I32X4_SPLAT:
    case OP_I64X2_SPLAT:
        return value_splat(values[0].low, step->opcode == OP_I32X4_SPLAT ? 4 : 8);
    case OP_I32X4_EXTRACT_LANE:
    case OP_I64X2_EXTRACT_LANE:
        return (struct value){
            value_lane(values[0], step->opcode == OP_I32X4_EXTRACT_LANE ? 4 : 8, step->lane)};
    case OP_I32X4_REPLACE_LANE:
    case OP_I64X2_REPLACE_LANE:
        value_set_lane(&values[0], step->opcode == OP_I32X4_REPLACE_LANE ? 4 : 8, step->lane,
                       values[1].low);
        return values[0];
    case OP_I32X4_ADD:
    case OP_I64X2_ADD:
        return add_lanes(values[0], values[1], step->opcode == OP_I32X4_ADD ? 4 : 8);
    case OP_I8X16_SHUFFLE:
        return shuffle(step->value, values);
    default:
        return (struct value){0};
    }
}

bool machine_compute(const struct step *step, struct value *values)
{
    enum wasm_opcode opcode = step->opcode;
    if (opcode >= OP_I32_CLZ && opcode <= OP_I32_ROTR)
        return calculate(opcode, 32, values);
    if (opcode >= OP_I64_CLZ && opcode <= OP_I64_ROTR)
        return calculate(opcode - OP_I64_CLZ + OP_I32_CLZ, 64, values);
    if (step->operands == 0)
        values[0] = step->value;
    else if (opcode >= OP_I32_EQZ && opcode <= OP_I32_GE_U)
        values[0].low = compare(opcode, 32, values[0].low, values[1].low);
    else if (opcode >= OP_I64_EQZ && opcode <= OP_I64_GE_U)
        values[0].low = compare(opcode - OP_I64_EQZ + OP_I32_EQZ, 64, values[0].low, values[1].low);
    else if (WASM_OPCODES[opcode].prefix == WASM_PREFIX_SIMD)
        values[0] = compute_vector(step, values);
    else
        values[0].low = convert(step, values[0].low);
    return WASM_OPCODES[opcode].signature[0] != '\0';
}
