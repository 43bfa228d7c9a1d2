// What each runtime's file supplies, and the helpers that they share.
#pragma once

#include "wasm/heap/allocator.h"
#include "wasm/heap/call_graph.h"
#include "wasm/heap/toolchain.h"
#include "wasm/rewrite.h"

// As `Garbage` in agent/heap/runtimes/collector.ts.
enum garbage { GARBAGE_NONE, GARBAGE_COLLECTED, GARBAGE_OUT_OF_REACH, GARBAGE_BOUNDED };

// The values of the global "runtime.phase". The agent runs a collector only in PHASE_RUNNING.
enum phase { PHASE_STARTING, PHASE_RUNNING, PHASE_ENDED };

struct runtime_plan {
    struct rewrite *rewrite;
    const struct wasm_module *module;
    const struct call_graph *graph;
    struct allocator *allocator;
    uint32_t call_path; // a global, or NO_INDEX if no allocator is hooked
    uint32_t phase;     // a global, once plan_phase has added it
};

enum { RUNTIME_TEXTS = 2 };

// Any one of the three signs is enough.
struct runtime {
    const char *name;
    enum toolchain toolchain;
    const char *export;               // the start of an export's name
    const char *texts[RUNTIME_TEXTS]; // C strings, which the data must all hold

    // Left to itself, its collector keeps garbage from making the memory grow again and again.
    bool bounds_garbage;

    // Optional. Changes the module only if it gives GARBAGE_COLLECTED, and has then called
    // plan_phase.
    enum garbage (*prepare)(struct runtime_plan *plan);
};

extern const struct runtime ASSEMBLYSCRIPT_RUNTIME, DOTNET_RUNTIME, GO_RUNTIME, LUA_RUNTIME,
    PYTHON_RUNTIME, QUICKJS_RUNTIME, RUBY_RUNTIME;

// Whether the function is no import, and has a signature such as "ii:i".
bool plan_fits(const struct runtime_plan *plan, uint32_t function, const char *signature);

// The function with this export or name, if it fits; or else NO_INDEX. A name may go on with a
// colon, as those of the canonical ABI do. A NULL signature fits any.
uint32_t plan_find(const struct runtime_plan *plan, const char *name, const char *signature);

struct wanted_function {
    const char *name;
    const char *signature;
};

// Exports each function for the agent as "runtime." and its name; or none, if one is missing.
bool plan_offer(const struct runtime_plan *plan, const struct wanted_function *wanted,
                size_t count);

// Adds the phase, which ends when the module calls an import that exits or aborts. It starts when
// the function `starter` returns, or at once with NO_INDEX.
void plan_phase(struct runtime_plan *plan, uint32_t starter);

// Adds the function "runtime.collect", for the caller to write.
struct rewrite_function *plan_add_collect(const struct runtime_plan *plan, const char *signature);

// Wraps `function`, and writes the call of the original after `before`, which may be NULL. The
// caller may append to the code that it gives.
struct buffer *plan_wrap(const struct runtime_plan *plan, uint32_t function,
                         const struct buffer *before);
