// What the files of the scratch instance share.
#pragma once

#include "wasm/code.h"
#include "wasm/heap/scratch/instance.h"

// An i32 has zeros above it. Only a v128 uses `high`.
struct value {
    uint64_t low;
    uint64_t high;
};

// A decoded instruction.
struct step {
    uint16_t opcode;
    uint16_t operands;
    uint16_t results;
    uint8_t lane;
    uint32_t index;
    uint32_t end;       // of a block, or of the block that an `else` or `catch` is in
    uint32_t otherwise; // where an `if` goes when false, or the first label of a `br_table`
    struct value value; // a constant, or the offset of an access
};

struct routine {
    VEC(struct step) steps; // none if the body is malformed
    VEC(uint32_t) labels;
    uint32_t local_count;
};

// The state outside linear memory is kept above any address that code can form.
#define PAGE_COUNT_ADDRESS (UINT64_C(1) << 48)
#define GLOBAL_ADDRESS(index) (PAGE_COUNT_ADDRESS + 8 + 8 * (uint64_t)(index))

struct machine *machine_new(void);
void machine_free(struct machine *machine);

struct routine routine_decode(const struct wasm_module *module, uint32_t function);

// Each takes the step's operands in `values`, and leaves its result in the first. False for a trap.
bool machine_compute(const struct step *step, struct value *values);
bool machine_access(struct scratch *scratch, const struct step *step, struct value *values);

// A lane of `size` bytes.
static inline uint64_t value_lane(struct value value, unsigned size, unsigned lane)
{
    unsigned bit = lane * size * 8 % 128;
    uint64_t half = (bit < 64 ? value.low : value.high) >> (bit % 64);
    return half & UINT64_MAX >> (64 - 8 * size);
}

static inline void value_set_lane(struct value *value, unsigned size, unsigned lane, uint64_t bits)
{
    unsigned bit = lane * size * 8 % 128;
    uint64_t mask = UINT64_MAX >> (64 - 8 * size) << (bit % 64);
    uint64_t *half = bit < 64 ? &value->low : &value->high;
    *half = (*half & ~mask) | (bits << (bit % 64) & mask);
}

static inline struct value value_splat(uint64_t bits, unsigned size)
{
    struct value value = {0};
    for (unsigned lane = 0; lane < 16 / size; lane++)
        value_set_lane(&value, size, lane, bits);
    return value;
}

static inline uint64_t sign_extend(uint64_t bits, unsigned width)
{
    uint64_t sign = UINT64_C(1) << (width - 1);
    return ((bits & (sign | (sign - 1))) ^ sign) - sign;
}
