// Each step is a bijection of the digest, so a change to any one word always shows.
#include "wasm/record/digest.h"

#define ODD_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

// Four independent lanes keep the multiplier busy.
enum { LANES = 4, ROTATION = 29, PAGE_BITS = 16 };
enum { DIGEST, ADDRESS, END, FIRST_LANE };

// Takes a digest and a word from the stack, and leaves the digest.
static void emit_step(struct buffer *out)
{
    EMIT(out, {OP_I64_XOR}, {OP_I64_CONST, ODD_MULTIPLIER}, {OP_I64_MUL}, {OP_I64_CONST, ROTATION},
         {OP_I64_ROTL});
}

void emit_memory_digest(struct buffer *out, uint32_t memory, uint32_t skew,
                        const struct wasm_limits *limits)
{
    EMIT(out, {op_widen(limits)}, {OP_I64_CONST, PAGE_BITS}, {OP_I64_SHL}, {OP_LOCAL_SET, END});
    EMIT(out, {OP_LOOP}, {OP_LOCAL_GET, ADDRESS}, {OP_LOCAL_GET, END}, {OP_I64_LT_U}, {OP_IF});
    for (uint64_t lane = 0; lane < LANES; lane++) {
        EMIT(out, {OP_LOCAL_GET, FIRST_LANE + lane}, {OP_I64_CONST, 1}, {OP_I64_ADD},
             {OP_LOCAL_GET, ADDRESS}, {op_narrow(limits)}, {OP_I64_LOAD, memory, skew + 8 * lane});
        emit_step(out);
        EMIT(out, {OP_LOCAL_SET, FIRST_LANE + lane});
    }
    EMIT(out, {OP_LOCAL_GET, ADDRESS}, {OP_I64_CONST, 8 * LANES}, {OP_I64_ADD},
         {OP_LOCAL_SET, ADDRESS}, {OP_BR, 1}, {OP_END}, {OP_END});
    EMIT(out, {OP_LOCAL_GET, DIGEST});
    for (uint64_t local = END; local < FIRST_LANE + LANES; local++) {
        EMIT(out, {OP_LOCAL_GET, local});
        emit_step(out);
    }
}

void emit_global_digest(struct buffer *out, uint32_t global, uint32_t type)
{
    for (unsigned half = 0; half < value_halves(type); half++) {
        emit_bits_of(out, (struct op){OP_GLOBAL_GET, global}, type, half);
        emit_step(out);
    }
}
