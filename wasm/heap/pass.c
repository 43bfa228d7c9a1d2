// The rewriting that lets the agent follow a module's blocks, memories and tables.
#include "wasm/heap/pass.h"

#include "wasm/heap/find.h"
#include "wasm/heap/runtimes/runtimes.h"
#include "wasm/heap/sites.h"
#include "wasm/heap/stack.h"
#include "wasm/heap/wrappers.h"

static void export_all(struct rewrite *rewrite, const char *prefix, enum wasm_kind kind)
{
    struct buffer name = {0};
    for (uint32_t i = 0; i < wasm_count(rewrite_module(rewrite), kind); i++) {
        name.size = 0;
        buffer_printf(&name, "%s.%u", prefix, i);
        rewrite_export(rewrite, buffer_string(&name), kind, i);
    }
    buffer_free(&name);
}

static bool has_function_names(const struct wasm_module *module)
{
    size_t named = 0;
    for (size_t i = module->imported[WASM_FUNCTION]; i < module->functions.count; i++)
        named += module->functions.items[i].name.size > 0;
    return 2 * named > module->functions.count - module->imported[WASM_FUNCTION];
}

// Where data lies above the stack, as in Rust, all below the stack pointer is stack.
static uint64_t data_start(const struct wasm_module *module)
{
    uint64_t start = UINT64_MAX;
    for (size_t i = 0; i < module->data.count; i++) {
        struct cursor offset = cursor_of(module->data.items[i].offset);
        uint8_t opcode = cursor_byte(&offset);
        uint64_t address = (uint64_t)cursor_sleb(&offset);
        start = opcode == OP_I32_CONST || opcode == OP_I64_CONST ? MIN_OF(start, address) : 0;
    }
    return start > UINT32_MAX ? 0 : start;
}

static void write_note(struct rewrite *rewrite, const struct allocator *allocator)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    bool tracked = allocator->functions.count > 0;
    const char *kind = allocator->source == FOUND_BY_USER ? ALLOCATOR_NAMED_BY_USER
                                                          : allocator_kind_name(allocator->kind);
    buffer_printf(rewrite_add_note(rewrite, "heap"),
                  "{\"tracked\":%u,\"detail\":\"%s\",\"named\":%u,\"wordBytes\":%u,"
                  "\"importedMemories\":%u,\"collectsGarbage\":%u,\"dataStart\":%u}",
                  tracked, tracked ? kind : allocator_absence(module),
                  allocator->kind == KIND_GO || has_function_names(module),
                  tracked && pointer_type(module) == WASM_I64 ? 8 : 4,
                  module->imported[WASM_MEMORY], allocator->is_beside_collector,
                  (unsigned)data_start(module));
}

static bool find(const struct wasm_module *module, const struct call_graph *graph,
                 struct bytes options, struct allocator *allocator, struct error *error)
{
    if (!bytes_start_with(options, HEAP_WHERE_THEY_FIT))
        return allocator_find(module, graph, options, allocator, error);
    struct bytes named = {options.data + 1, options.size - 1};
    if (allocator_find(module, graph, named, allocator, error))
        return true;
    allocator_free(allocator);
    return allocator_find(module, graph, (struct bytes){0}, allocator, error);
}

bool heap_pass(struct rewrite *rewrite, const char *options, struct error *error)
{
    const struct wasm_module *module = rewrite_module(rewrite);
    struct call_graph graph;
    if (!call_graph_build(&graph, module, error))
        return false;
    struct allocator allocator;
    bool ok = find(module, &graph, bytes_of(options), &allocator, error);
    if (ok && (module->memories.count || module->tables.count)) {
        uint32_t stack_pointer = stack_follow(rewrite, &graph);
        uint32_t call_path = NO_INDEX;
        if (allocator.functions.count)
            call_path = hook_allocator(rewrite, &allocator, stack_pointer);
        runtimes_prepare(rewrite, &graph, &allocator, &call_path);
        sites_visit(rewrite, &graph, &allocator, call_path);
        export_all(rewrite, "memory", WASM_MEMORY);
        export_all(rewrite, "table", WASM_TABLE);
        write_note(rewrite, &allocator);
    }
    allocator_free(&allocator);
    call_graph_free(&graph);
    return ok;
}
