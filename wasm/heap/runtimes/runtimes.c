// The table of runtimes, and how one is recognised.
#include "wasm/heap/runtimes/runtimes.h"

#include "wasm/heap/runtimes/runtime.h"

static const struct runtime TINYGO_RUNTIME = {
    .name = "TinyGo",
    .toolchain = TOOLCHAIN_TINYGO,
    .bounds_garbage = true, // it grows only if a collection has not made room
};

// It grows its heap in place of collecting, which it puts off until the next call.
static const struct runtime MICROPYTHON_RUNTIME = {.name = "MicroPython", .export = "mp_js_init"};

static const struct runtime *const RUNTIMES[] = {
    &GO_RUNTIME,      &TINYGO_RUNTIME, &ASSEMBLYSCRIPT_RUNTIME,
    &PYTHON_RUNTIME,  &RUBY_RUNTIME,   &DOTNET_RUNTIME,
    &QUICKJS_RUNTIME, &LUA_RUNTIME,    &MICROPYTHON_RUNTIME,
};

enum { RUNTIME_COUNT = LENGTH_OF(RUNTIMES), TEXT_COUNT = RUNTIME_COUNT * RUNTIME_TEXTS };
_Static_assert(TEXT_COUNT <= 32, "a set of texts is a uint32_t");

static const struct runtime *by_toolchain(const struct wasm_module *module)
{
    enum toolchain toolchain = toolchain_of(module);
    for (size_t i = 0; i < RUNTIME_COUNT; i++) {
        if (RUNTIMES[i]->toolchain == toolchain)
            return RUNTIMES[i];
    }
    return NULL;
}

static const struct runtime *by_export(const struct wasm_module *module)
{
    for (size_t i = 0; i < RUNTIME_COUNT; i++) {
        for (size_t k = 0; RUNTIMES[i]->export && k < module->exports.count; k++) {
            if (bytes_start_with(module->exports.items[k].name, RUNTIMES[i]->export))
                return RUNTIMES[i];
        }
    }
    return NULL;
}

static const char *text_numbered(size_t number)
{
    return RUNTIMES[number / RUNTIME_TEXTS]->texts[number % RUNTIME_TEXTS];
}

// Those of the `candidates` that start `rest`. A segment may leave out the NUL at its end.
static uint32_t texts_starting(struct bytes rest, uint32_t candidates)
{
    uint32_t found = 0;
    for (; candidates; candidates &= candidates - 1) {
        unsigned number = (unsigned)__builtin_ctz(candidates);
        size_t size = strlen(text_numbered(number));
        if (bytes_start_with(rest, text_numbered(number)) &&
            (rest.size == size || !rest.data[size]))
            found |= UINT32_C(1) << number;
    }
    return found;
}

// One pass finds all the texts. Their first bytes rule out nearly every place.
static uint32_t texts_in_data(const struct wasm_module *module)
{
    enum { LEAD = 3 };
    uint32_t with[LEAD][256] = {{0}};
    for (size_t number = 0; number < TEXT_COUNT; number++) {
        for (size_t i = 0; i < LEAD && text_numbered(number); i++)
            with[i][(uint8_t)text_numbered(number)[i]] |= UINT32_C(1) << number;
    }
    uint32_t found = 0;
    for (size_t i = 0; i < module->data.count; i++) {
        struct bytes bytes = module->data.items[i].bytes;
        for (size_t at = 0; at + LEAD <= bytes.size; at++) {
            const uint8_t *here = bytes.data + at;
            uint32_t candidates = with[0][here[0]] & with[1][here[1]] & with[2][here[2]];
            if (UNLIKELY(candidates))
                found |= texts_starting((struct bytes){here, bytes.size - at}, candidates);
        }
    }
    return found;
}

static const struct runtime *by_texts(const struct wasm_module *module)
{
    const uint32_t all = (UINT32_C(1) << RUNTIME_TEXTS) - 1;
    uint32_t found = texts_in_data(module);
    for (size_t i = 0; i < RUNTIME_COUNT; i++) {
        if ((found >> (i * RUNTIME_TEXTS) & all) == all)
            return RUNTIMES[i];
    }
    return NULL;
}

static const struct runtime *recognise(const struct wasm_module *module,
                                       const struct allocator *allocator)
{
    if (allocator->is_beside_collector)
        return by_toolchain(module);
    const struct runtime *runtime = by_export(module);
    return runtime ? runtime : by_texts(module);
}

void runtimes_prepare(struct rewrite *rewrite, const struct call_graph *graph,
                      struct allocator *allocator, uint32_t *call_path)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    const struct runtime *runtime = module->memories.count ? recognise(module, allocator) : NULL;
    if (!runtime)
        return;
    // With threads, another may be inside the runtime, or hold its lock.
    const struct wasm_limits *memory = &module->memories.items[0];
    struct runtime_plan plan = {rewrite, module, graph, allocator, *call_path, NO_INDEX};
    enum garbage garbage = runtime->prepare && !memory->shared && !memory->is_64
                               ? runtime->prepare(&plan)
                               : GARBAGE_OUT_OF_REACH;
    *call_path = plan.call_path;
    if (garbage == GARBAGE_OUT_OF_REACH && runtime->bounds_garbage)
        garbage = GARBAGE_BOUNDED;
    if (garbage != GARBAGE_NONE)
        buffer_printf(rewrite_add_note(rewrite, "runtime"), "{\"name\":\"%s\",\"garbage\":%u}",
                      runtime->name, garbage);
}
