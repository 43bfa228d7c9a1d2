// CPython: its C API runs the collector of cycles.
#include "wasm/heap/runtimes/runtime.h"

static const struct wanted_function API[] = {
    {"Py_IsInitialized", ":i"},
    {"PyGILState_Check", ":i"},
    {"PyGC_Collect", ":i"},
};

static enum garbage prepare(struct runtime_plan *plan)
{
    if (!plan_offer(plan, API, LENGTH_OF(API)))
        return GARBAGE_OUT_OF_REACH;
    plan_phase(plan, NO_INDEX);
    return GARBAGE_COLLECTED;
}

const struct runtime PYTHON_RUNTIME = {
    .name = "Python",
    .export = "PyGC_Collect",
    .texts = {"Fatal Python error: ", "PYTHONHASHSEED"},
    .prepare = prepare,
};
