// Finds a module's allocator by every means that there is.
#include "wasm/heap/find.h"

#include "wasm/heap/named.h"
#include "wasm/heap/search.h"
#include "wasm/heap/toolchain.h"

static bool shares_a_malloc(const struct allocator *found, const struct allocator *named)
{
    for (size_t i = 0; i < named->functions.count; i++) {
        const struct allocator_function *entry = &named->functions.items[i];
        if (entry->role == ROLE_MALLOC && allocator_entry(found, entry->index, ROLE_COUNT))
            return true;
    }
    return false;
}

// Trials come before names, since they also find the functions that have none.
static void find_unaided(const struct wasm_module *module, const struct call_graph *graph,
                         struct allocator *allocator)
{
    allocator_search(module, graph, allocator);
    struct allocator named = {.source = FOUND_BY_NAME};
    allocator_add_usual(module, &named);
    if (named.functions.count && !shares_a_malloc(allocator, &named)) {
        allocator_free(allocator);
        *allocator = named;
    } else {
        allocator_free(&named);
    }
    if (allocator->kind == KIND_OTHER && module_data_holds(module, bytes_of("mimalloc")))
        allocator->kind = KIND_MIMALLOC;
}

bool allocator_find(const struct wasm_module *module, const struct call_graph *graph,
                    struct bytes named, struct allocator *allocator, struct error *error)
{
    *allocator = (struct allocator){0};
    if (named.size) {
        allocator->source = FOUND_BY_USER;
        return allocator_add_named(module, named, allocator, error);
    }
    if (module->memories.count && !toolchain_collects_garbage(toolchain_of(module)))
        find_unaided(module, graph, allocator);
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
    return "no malloc and free were found; if it has them, name them with --malloc and --free";
}
