// Who calls whom, and which functions can lead to others.
#include "wasm/heap/call_graph.h"

#include "base/map.h"
#include "wasm/code.h"
#include "wasm/heap/allocator.h"

static const struct wasm_opcode_set WANTED = {{
    [OP_CALL] = true,
    [OP_RETURN_CALL] = true,
    [OP_CALL_INDIRECT] = true,
    [OP_RETURN_CALL_INDIRECT] = true,
    [OP_CALL_REF] = true,
    [OP_RETURN_CALL_REF] = true,
    [OP_MEMORY_SIZE] = true,
    [OP_MEMORY_GROW] = true,
    [OP_TABLE_GROW] = true,
    [OP_GLOBAL_SET] = true,
}};

static uint8_t traits_of(enum wasm_opcode opcode)
{
    switch (opcode) {
    case OP_MEMORY_SIZE:
        return TRAIT_SIZES_MEMORY;
    case OP_MEMORY_GROW:
        return TRAIT_SIZES_MEMORY | TRAIT_GROWS;
    case OP_TABLE_GROW:
        return TRAIT_GROWS;
    default:
        return TRAIT_CALLS_UNKNOWN;
    }
}

// The linker makes the stack pointer the first global, unless the loader supplies it.
static uint32_t find_stack_pointer(const struct wasm_module *module)
{
    uint32_t global = module->imported[WASM_GLOBAL];
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        if (import->kind == WASM_GLOBAL && bytes_are(import->name, "__stack_pointer"))
            global = import->index;
    }
    bool fits = module->memories.count > 0 && global < module->globals.count &&
                module->globals.items[global].is_mutable &&
                module->globals.items[global].type == pointer_type(module);
    return fits ? global : NO_INDEX;
}

static void note_boundary(struct call_graph *graph, const struct wasm_module *module)
{
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        if (import->kind != WASM_FUNCTION)
            continue;
        graph->traits[import->index] = TRAIT_CALLS_UNKNOWN;
        if (bytes_are(import->name, "emscripten_resize_heap"))
            graph->traits[import->index] |= TRAIT_SIZES_MEMORY;
    }
    for (size_t i = 0; i < module->exports.count; i++) {
        if (module->exports.items[i].kind == WASM_FUNCTION)
            graph->traits[module->exports.items[i].index] |= TRAIT_EXPORTED;
    }
}

// `last_caller` holds, for each function, the last one that was seen to call it, plus 1.
static bool read_calls(struct call_graph *graph, const struct wasm_module *module,
                       uint32_t function, uint32_t *last_caller, struct error *error)
{
    struct wasm_code code = wasm_code_of(module, function);
    for (struct wasm_instruction instruction; wasm_next_of(&code, &WANTED, &instruction);) {
        if (instruction.opcode == OP_GLOBAL_SET) {
            graph->traits[function] |=
                instruction.index == graph->stack_pointer ? TRAIT_MOVES_STACK : 0;
        } else if (instruction.opcode != OP_CALL && instruction.opcode != OP_RETURN_CALL) {
            graph->traits[function] |= traits_of(instruction.opcode);
        } else if (last_caller[instruction.index] != function + 1) {
            last_caller[instruction.index] = function + 1;
            vec_push(&graph->callees, instruction.index);
        }
    }
    graph->first_callee[function + 1] = (uint32_t)graph->callees.count;
    return wasm_code_check(&code, error);
}

static void invert(struct call_graph *graph)
{
    uint32_t *first = graph->first_caller;
    for (size_t i = 0; i < graph->callees.count; i++)
        first[graph->callees.items[i]]++;
    for (uint32_t function = 0; function < graph->function_count; function++)
        first[function + 1] += first[function];
    graph->callers = memory_new(graph->callees.count, sizeof *graph->callers);
    for (uint32_t caller = graph->function_count; caller-- > 0;) {
        for (uint32_t i = graph->first_callee[caller]; i < graph->first_callee[caller + 1]; i++)
            graph->callers[--first[graph->callees.items[i]]] = caller;
    }
}

bool call_graph_build(struct call_graph *graph, const struct wasm_module *module,
                      struct error *error)
{
    uint32_t count = (uint32_t)module->functions.count;
    *graph = (struct call_graph){
        .function_count = count,
        .stack_pointer = find_stack_pointer(module),
        .traits = memory_new(count, 1),
        .first_callee = memory_new(count + 1, sizeof(uint32_t)),
        .first_caller = memory_new(count + 1, sizeof(uint32_t)),
    };
    vec_reserve(&graph->callees, count + 1);
    note_boundary(graph, module);
    uint32_t *last_caller = memory_new(count, sizeof *last_caller);
    bool ok = true;
    for (uint32_t function = module->imported[WASM_FUNCTION]; ok && function < count; function++)
        ok = read_calls(graph, module, function, last_caller, error);
    free(last_caller);
    if (ok)
        invert(graph);
    else
        call_graph_free(graph);
    return ok;
}

void call_graph_free(struct call_graph *graph)
{
    free(graph->traits);
    free(graph->first_callee);
    free(graph->first_caller);
    free(graph->callers);
    vec_free(&graph->callees);
    *graph = (struct call_graph){0};
}

struct function_list call_graph_callees(const struct call_graph *graph, uint32_t function)
{
    const uint32_t *first = &graph->first_callee[function];
    return (struct function_list){graph->callees.items + first[0], first[1] - first[0]};
}

struct function_list call_graph_callers(const struct call_graph *graph, uint32_t function)
{
    const uint32_t *first = &graph->first_caller[function];
    return (struct function_list){graph->callers + first[0], first[1] - first[0]};
}

uint32_t *call_graph_mark_callers(const struct call_graph *graph, bool *marked, uint32_t *count)
{
    uint32_t *queue = memory_new(graph->function_count, sizeof *queue);
    *count = 0;
    for (uint32_t function = 0; function < graph->function_count; function++) {
        if (marked[function])
            queue[(*count)++] = function;
    }
    for (uint32_t next = 0; next < *count; next++) {
        struct function_list callers = call_graph_callers(graph, queue[next]);
        for (uint32_t i = 0; i < callers.count; i++) {
            if (!marked[callers.items[i]])
                queue[(*count)++] = callers.items[i];
            marked[callers.items[i]] = true;
        }
    }
    return queue;
}

static bool calls_type(const struct wasm_module *module, uint32_t function, const bool *is_wanted)
{
    static const struct wasm_opcode_set INDIRECT = {{[OP_CALL_INDIRECT] = true}};
    struct wasm_code code = wasm_code_of(module, function);
    for (struct wasm_instruction instruction; wasm_next_of(&code, &INDIRECT, &instruction);) {
        if (is_wanted[instruction.index])
            return true;
    }
    return false;
}

bool call_graph_size_through_tables(struct call_graph *graph, const struct wasm_module *module)
{
    bool *is_wanted = memory_new(module->types.count, sizeof *is_wanted);
    bool has_any = false;
    for (size_t i = 0; i < module->elements.count; i++) {
        for (uint32_t k = 0; k < module->elements.items[i].count; k++) {
            uint32_t function = module->elements.items[i].functions[k];
            if (function < graph->function_count && graph->traits[function] & TRAIT_SIZES_MEMORY)
                has_any = is_wanted[module->functions.items[function].type] = true;
        }
    }
    for (uint32_t i = module->imported[WASM_FUNCTION]; has_any && i < graph->function_count; i++) {
        if (graph->traits[i] & TRAIT_CALLS_UNKNOWN && calls_type(module, i, is_wanted))
            graph->traits[i] |= TRAIT_SIZES_MEMORY;
    }
    free(is_wanted);
    return has_any;
}
