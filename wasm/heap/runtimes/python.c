// CPython: its C API runs the collector of cycles.
#include "wasm/heap/runtimes/runtime.h"

static const struct wanted_function API[] = {
    {"Py_IsInitialized", ":i"},
    {"PyGILState_Check", ":i"},
    {"PyGC_Collect", ":i"},
};

// For agent/heap/runtimes/python-frames.ts.
static const struct wanted_function FRAME_API[] = {
    {"Py_GetVersion", ":i"},
    {"PyGILState_GetThisThreadState", ":i"},
    {"PyUnstable_InterpreterFrame_GetLine", "i:i"},
};

static void offer_frames(const struct runtime_plan *plan)
{
    uint32_t loop = plan_find(plan, "_PyEval_EvalFrameDefault", NULL);
    if (loop != NO_INDEX && plan_offer(plan, FRAME_API, LENGTH_OF(FRAME_API)))
        rewrite_export(plan->rewrite, "runtime.evaluation_loop", WASM_GLOBAL,
                       rewrite_add_global(plan->rewrite, WASM_I32, loop));
}

static enum garbage prepare(struct runtime_plan *plan)
{
    if (!plan_offer(plan, API, LENGTH_OF(API)))
        return GARBAGE_OUT_OF_REACH;
    offer_frames(plan);
    plan_phase(plan, NO_INDEX);
    return GARBAGE_COLLECTED;
}

const struct runtime PYTHON_RUNTIME = {
    .name = "Python",
    .export = "PyGC_Collect",
    .texts = {"Fatal Python error: ", "PYTHONHASHSEED"},
    .prepare = prepare,
};
