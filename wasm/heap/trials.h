// Experiments in a scratch instance that tell whether a function behaves as part of an allocator.
// Each leaves the instance as it found it, unless it says otherwise.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/scratch/instance.h"

// A guess at how a function is called.
struct guess {
    uint32_t function;
    enum allocator_role role;
    char parameters[SCRATCH_ARGUMENTS + 1];
    uint64_t others[SCRATCH_ARGUMENTS]; // the value of each PARAMETER_OTHER
};

struct lab {
    struct scratch scratch;
    uint64_t fuel; // for one call
};

// What a call was about.
struct request {
    uint64_t pointer;
    uint64_t size;
    uint64_t alignment;
    uint64_t old_size;
};

// Whether its blocks are aligned, apart, and no larger than they need be.
bool trial_allocates(struct lab *lab, const struct guess *malloc);

// Whether a block, once freed, is handed out again while its neighbours are not.
bool trial_frees(struct lab *lab, const struct guess *malloc, const struct guess *free);

// Whether it moves contents, frees what it leaves, and shrinks a block in place if it must.
bool trial_reallocates(struct lab *lab, const struct guess *malloc, const struct guess *realloc,
                       bool may_always_move);

enum witness {
    WITNESS_FIRST,  // the first request of its size
    WITNESS_MEDIUM, // a later one, too large for a pool of small objects
    WITNESS_SMALL,  // a later one, which may take a fast path
};

// Makes one call of `subject`, whose inner calls stay in `lab->scratch.calls`. `malloc` supplies a
// block where the subject takes one. The request's pointer is the block made, or the one freed.
struct request trial_witness(struct lab *lab, const struct guess *malloc,
                             const struct guess *subject, enum witness witness);

// Tells an allocator by what it writes around a block.
enum allocator_kind trial_kind(struct lab *lab, const struct guess *malloc);

// Makes a block, and leaves it, so that later trials need not pay for the allocator's start-up.
void trial_warm_up(struct lab *lab, const struct guess *malloc);
