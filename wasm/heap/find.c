// Finds a module's allocator by every means that there is.
#include "wasm/heap/find.h"

#include "wasm/heap/named.h"
#include "wasm/heap/search.h"
#include "wasm/heap/toolchain.h"

// Whether the exported or named malloc gets its blocks from the allocator that trials found.
static bool is_built_on(const struct call_graph *graph, const struct allocator *named,
                        const struct allocator *found)
{
    bool *leads_there = memory_new(graph->function_count, sizeof *leads_there);
    for (size_t i = 0; i < found->functions.count; i++)
        leads_there[found->functions.items[i].index] = found->functions.items[i].role != ROLE_FREE;
    uint32_t count = 0;
    free(call_graph_mark_callers(graph, leads_there, &count));
    bool is_built = false;
    for (size_t i = 0; i < named->functions.count; i++) {
        const struct allocator_function *entry = &named->functions.items[i];
        is_built |= entry->role == ROLE_MALLOC && leads_there[entry->index];
    }
    free(leads_there);
    return is_built;
}

// wee_alloc gets its pages through a trait object, so no direct call leads up from there.
static void search_through_tables(const struct wasm_module *module, const struct call_graph *graph,
                                  struct allocator *allocator)
{
    struct call_graph wider = *graph;
    wider.traits = (uint8_t *)memory_copy(graph->traits, graph->function_count);
    if (call_graph_size_through_tables(&wider, module))
        allocator_search(module, &wider, allocator);
    free(wider.traits);
}

// Trials come before names, since they also find the functions that have none.
static void find_unaided(const struct wasm_module *module, const struct call_graph *graph,
                         struct allocator *allocator)
{
    allocator_search(module, graph, allocator);
    if (!allocator->functions.count)
        search_through_tables(module, graph, allocator);
    bool has_mimalloc = module_data_holds(module, bytes_of("mimalloc"));
    // Emscripten's mimalloc gets its memory from emmalloc, which is then not the app's allocator.
    if (has_mimalloc && allocator->kind == KIND_EMMALLOC)
        allocator_free(allocator);

    struct allocator named = {0};
    allocator_add_usual(module, &named);
    bool are_wrappers = is_built_on(graph, &named, allocator);
    if (!allocator->functions.count)
        allocator->source = FOUND_BY_NAME;
    if (named.functions.count && !are_wrappers)
        allocator->kind = KIND_OTHER;
    // Only dlmalloc's memalign is sure to call malloc. Another may have a fast path of its own.
    bool lacks_memalign =
        allocator->kind != KIND_DLMALLOC && !allocator_has(allocator, ROLE_MEMALIGN);
    for (size_t i = 0; i < named.functions.count; i++) {
        const struct allocator_function *entry = &named.functions.items[i];
        bool needs_hook = !are_wrappers || (entry->role == ROLE_MEMALIGN && lacks_memalign);
        allocator_add(allocator, entry->index, entry->role, entry->parameters,
                      !needs_hook || entry->forwards);
    }
    allocator_free(&named);
    if (has_mimalloc && allocator->kind == KIND_OTHER)
        allocator->kind = KIND_MIMALLOC;
}

// A sanitizer cuts blocks out of a few large ones, which are all that trials would find. Its
// `operator new` does not call its malloc, so names are no help. Its checks name their source file.
static const char *sanitizer_of(const struct wasm_module *module)
{
    if (!module_data_holds(module, bytes_of("san_allocator.cpp")))
        return NULL;
    if (module_data_holds(module, bytes_of("asan_allocator.cpp")))
        return ALLOCATOR_OF_ASAN;
    return module_data_holds(module, bytes_of("lsan_allocator.cpp")) ? ALLOCATOR_OF_LSAN : NULL;
}

bool allocator_find(const struct wasm_module *module, const struct call_graph *graph,
                    struct bytes named, struct allocator *allocator, struct error *error)
{
    *allocator =
        (struct allocator){.is_beside_collector = toolchain_collects_garbage(toolchain_of(module))};
    if (named.size) {
        allocator->source = FOUND_BY_USER;
        return allocator_add_named(module, named, allocator, error);
    }
    if (!module->memories.count)
        return true;
    if (allocator->is_beside_collector) {
        // What its host gets from an exported malloc is kept from the collector until it is freed.
        allocator->source = FOUND_BY_NAME;
        allocator_add_usual(module, allocator);
    } else if (!sanitizer_of(module)) {
        find_unaided(module, graph, allocator);
    }
    return true;
}

static bool is_side_module(const struct wasm_module *module)
{
    return wasm_find_custom(module, "dylink.0") || wasm_find_custom(module, "dylink");
}

const char *allocator_absence(const struct wasm_module *module)
{
    if (!module->memories.count)
        return "it has no linear memory";
    if (toolchain_collects_garbage(toolchain_of(module)))
        return "its language has a garbage collector in place of malloc";
    if (is_side_module(module))
        return "it is a side module, which uses the allocator of the main one";
    const char *sanitizer = sanitizer_of(module);
    if (sanitizer)
        return sanitizer;
    return "no malloc and free were found; if it has them, name them with --malloc and --free";
}
