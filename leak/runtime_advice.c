// What is known of each runtime's bindings, and of the tables in its glue.
#include "leak/runtime_advice.h"

#include "base/text.h"

static const char RELEASE[] =
    "Call Release() on the js.Func from js.FuncOf once it is done with: until then, Go keeps the "
    "callback and all that it refers to.";
static const char DROP_VALUES[] =
    "Go's glue keeps each JavaScript value for as long as Go has a js.Value for it. Drop those, "
    "and call Release() on each js.Func that is done with.";
static const char DESTROY[] =
    "Call destroy() on the PyProxy once it is done with, and drop it: until then, it keeps its "
    "Python object and all that this refers to.";

static const struct {
    const char *runtime;
    bool owns_module; // no C code shares its memory, so the app's Wasm functions are in it too
    const char *advice;
} KEEPERS[] = {
    {"Go", true,
     "Go's collector keeps these objects because something still refers to them. Remove them from "
     "the map, slice or variable that does, end the goroutine that waits with them, or call "
     "Release() on the js.Func that uses them."},
    {"TinyGo", true,
     "TinyGo's collector keeps what a variable or a goroutine still refers to, and each block from "
     "the exported malloc. Drop the reference, or call free."},
    {"AssemblyScript", true,
     "AssemblyScript's collector keeps what a global still refers to, and what is pinned. Drop the "
     "reference, or call __unpin."},
    {"Python", false,
     "Python keeps an object while anything refers to it. Remove it from the list, dict or global "
     "that does, or call destroy() on its PyProxy."},
    {"MicroPython", false,
     "MicroPython keeps an object while anything refers to it. Remove it from the list, dict or "
     "global that does."},
    {"Ruby", false,
     "Ruby keeps an object while anything refers to it. Remove it from the collection or constant "
     "that does, or drop its RbValue in JavaScript."},
    {".NET", false,
     ".NET keeps an object while anything refers to it. Look for a static collection, an event "
     "handler that is never removed, or a DotNetObjectReference that is never disposed."},
    {"QuickJS", false,
     "QuickJS keeps a value while anything refers to it. Call dispose() on each handle, or remove "
     "the value from what holds it in the guest's code."},
    {"Lua", false,
     "Lua keeps a value while a table, a state's stack or the registry refers to it. Remove it "
     "from there, or close the state."},
};

static bool path_holds(const struct leak *leak, const char *text)
{
    return leak->path_count > 0 && strstr(leak->paths[0], text);
}

static bool passes_through(const struct leak *leak, const char *start_of_name)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        struct stack stack = leak->stacks[i].stack;
        for (size_t k = 0; k < stack.count; k++) {
            if (string_starts_with(stack.frames[k].function, start_of_name))
                return true;
        }
    }
    return false;
}

static bool is_from_own_wasm(const struct leak *leak)
{
    const struct frame *culprit = leak_culprit(leak);
    return culprit && culprit->module && !culprit->library;
}

static const char *advice_on_objects(const struct leak *leak)
{
    if (passes_through(leak, "syscall/js.FuncOf"))
        return RELEASE;
    if (leak->hold == HOLD_WRAPPERS && path_holds(leak, "pyproxy"))
        return DESTROY;
    // A block that nothing points to is not what a collector has kept.
    bool is_from_c = leak->hold == HOLD_NONE || is_from_own_wasm(leak);
    for (size_t i = 0; i < LENGTH_OF(KEEPERS); i++) {
        if (string_equal(KEEPERS[i].runtime, leak->runtime) &&
            (KEEPERS[i].owns_module || !is_from_c))
            return KEEPERS[i].advice;
    }
    return leak->advice;
}

static void advise_on_glue(struct leak *leak)
{
    bool may_be_go = path_holds(leak, "._values") || path_holds(leak, "._ids");
    if (path_holds(leak, "._goRefCounts") || path_holds(leak, "go._idPool") ||
        (may_be_go && passes_through(leak, "syscall/js."))) {
        leak->runtime = "Go";
        leak->advice = passes_through(leak, "syscall/js.FuncOf") ? RELEASE : DROP_VALUES;
    } else if (path_holds(leak, ".finalizationRegistry") && path_holds(leak, "Pyodide")) {
        leak->runtime = "Python";
        leak->advice = DESTROY;
    }
}

void runtime_advice_add(struct leak *leak)
{
    if (leak->space <= SPACE_DOM)
        advise_on_glue(leak);
    else if (leak->runtime && leak->hold != HOLD_FREED && !leak->is_library_fault)
        leak->advice = advice_on_objects(leak);
}

static bool is_in_go(const struct leak *leak)
{
    return leak->runtime && string_equal(leak->runtime, "Go");
}

bool runtime_resumes_at(const struct frame *frame)
{
    return string_equal(frame->function, "wasm_pc_f_loop");
}

// Go's allocator may itself be suspended, and is then resumed without its callers.
bool runtime_loses_frames(const struct leak *leak)
{
    return is_in_go(leak);
}

// Go keeps books in its own heap, with none of the app's Go code on the stack. And an object that
// nothing points to stays only because it shares its slot with a tiny one that is kept.
bool runtime_keeps_for_itself(const struct leak *leak, bool is_from_app)
{
    return is_in_go(leak) && (!is_from_app || leak->hold == HOLD_NONE);
}
