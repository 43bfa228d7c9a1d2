// A scratch instance: an interpreter in which a module's functions can be tried without harm.
//
// It does what allocators do: integers, memory, atomics and calls. Imports do nothing and give
// zero, as does floating-point arithmetic. Anything else stops the call, and so does malformed code
// or the end of its fuel. Nothing in it can reach outside.
#pragma once

#include "wasm/heap/scratch/memory.h"
#include "wasm/module.h"

enum { SCRATCH_ARGUMENTS = 5 };

// A call that returned.
struct scratch_call {
    uint32_t function;
    uint64_t arguments[SCRATCH_ARGUMENTS];
    uint64_t result;
};

// Borrows its module. Its owner calls scratch_close.
struct scratch {
    const struct wasm_module *module;
    struct sparse_memory memory; // with the globals, so that a mark covers all of the state
    struct map function_by_slot; // of table 0
    uint64_t budget;             // instructions left for all calls together

    // The inner calls of the last scratch_call, callees before their callers.
    VEC(struct scratch_call) calls;

    struct machine *machine;
};

// Lays out the data and runs the start function, as a loader would.
void scratch_open(struct scratch *scratch, const struct wasm_module *module);

// Runs the static constructors for up to `fuel` instructions, as far as they can be told.
void scratch_construct(struct scratch *scratch, uint64_t fuel);

// Runs `call->function` and sets `call->result`. False if it did not return within `fuel`.
bool scratch_call(struct scratch *scratch, struct scratch_call *call, uint64_t fuel);

// In bytes.
uint64_t scratch_memory_size(const struct scratch *scratch);

void scratch_close(struct scratch *scratch);
