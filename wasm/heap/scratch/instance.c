// Sets a scratch instance up as a loader would, position-independent modules included.
#include "base/hash.h"
#include "wasm/heap/scratch/machine.h"

enum {
    BUDGET = 20000000,
    LOADER_FUEL = 4000000,
    MOST_CONSTRUCTORS = 4,
    MOST_SLOTS = 1 << 20,

    // Where a position-independent module is put.
    MEMORY_BASE = 1024,
    TABLE_BASE = 1,
    HEAP_BASE = 1 << 28,

    // So much is free from the start that no allocator has to ask its host for more.
    SPARE_PAGES = 1 << 13,
    MOST_INITIAL_PAGES = 30000,
};

static uint64_t global_value(const struct scratch *scratch, uint32_t index)
{
    return sparse_load(&scratch->memory, GLOBAL_ADDRESS(index), 8);
}

// Linkers only ever add to a base.
static uint64_t evaluate(const struct scratch *scratch, struct bytes expression)
{
    uint64_t sum = 0;
    struct wasm_code code = wasm_code_of_expression(scratch->module, expression);
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (instruction.opcode == OP_GLOBAL_GET)
            sum += global_value(scratch, instruction.index);
        else if (instruction.opcode == OP_I32_CONST)
            sum += (uint32_t)instruction.value;
        else if (instruction.opcode == OP_I64_CONST)
            sum += (uint64_t)instruction.value;
    }
    return sum;
}

static uint64_t loader_value(struct bytes name)
{
    if (bytes_are(name, "__memory_base"))
        return MEMORY_BASE;
    if (bytes_start_with(name, "__table_base"))
        return TABLE_BASE;
    if (bytes_are(name, "__heap_base") || bytes_are(name, "__stack_pointer") ||
        bytes_are(name, "__stack_high"))
        return HEAP_BASE;
    return 0;
}

// An import from GOT.mem is the address of data that the module may well export itself.
static void bind_own_symbols(struct scratch *scratch)
{
    const struct wasm_module *module = scratch->module;
    struct map exported = {0};
    for (size_t i = 0; i < module->exports.count; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind == WASM_GLOBAL)
            map_set(&exported, hash_bytes(export->name), export->index);
    }
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        uint32_t own = map_get(&exported, hash_bytes(import->name));
        if (import->kind == WASM_GLOBAL && bytes_are(import->module, "GOT.mem") && own != NO_INDEX)
            sparse_store(&scratch->memory, GLOBAL_ADDRESS(import->index),
                         MEMORY_BASE + global_value(scratch, own), 8);
    }
    map_free(&exported);
}

static void set_globals(struct scratch *scratch)
{
    const struct wasm_module *module = scratch->module;
    for (size_t i = 0; i < module->imports.count; i++) {
        const struct wasm_import *import = &module->imports.items[i];
        if (import->kind == WASM_GLOBAL)
            sparse_store(&scratch->memory, GLOBAL_ADDRESS(import->index),
                         loader_value(import->name), 8);
    }
    for (uint32_t i = module->imported[WASM_GLOBAL]; i < module->globals.count; i++)
        sparse_store(&scratch->memory, GLOBAL_ADDRESS(i),
                     evaluate(scratch, module->globals.items[i].initial), 8);
    bind_own_symbols(scratch);
}

static void copy_segments(struct scratch *scratch)
{
    const struct wasm_module *module = scratch->module;
    for (size_t i = 0; i < module->data.count; i++) {
        const struct wasm_data *data = &module->data.items[i];
        if (data->mode == SEGMENT_ACTIVE && data->memory == 0)
            sparse_write(&scratch->memory, (uint32_t)evaluate(scratch, data->offset),
                         data->bytes.data, data->bytes.size);
    }
    for (size_t i = 0; i < module->elements.count; i++) {
        const struct wasm_element *element = &module->elements.items[i];
        if (element->mode != SEGMENT_ACTIVE || element->table != 0)
            continue;
        uint64_t first = evaluate(scratch, element->offset);
        for (uint32_t k = 0; k < element->count && scratch->function_by_slot.count < MOST_SLOTS;
             k++) {
            if (element->functions[k] != NO_INDEX)
                map_set(&scratch->function_by_slot, first + k, element->functions[k]);
        }
    }
}

// What fails here may not matter to the allocator, so the caller goes on.
static void try_function(struct scratch *scratch, uint32_t function, uint64_t fuel)
{
    (void)scratch_call(scratch, &(struct scratch_call){function}, fuel);
}

static bool try_export(struct scratch *scratch, const char *name, uint64_t fuel)
{
    const struct wasm_export *export = wasm_find_export(scratch->module, WASM_FUNCTION, name);
    if (export)
        try_function(scratch, export->index, fuel);
    return export;
}

void scratch_open(struct scratch *scratch, const struct wasm_module *module)
{
    *scratch = (struct scratch){.module = module, .budget = BUDGET, .machine = machine_new()};
    uint64_t pages = module->memories.count ? module->memories.items[0].minimum : 0;
    sparse_store(&scratch->memory, PAGE_COUNT_ADDRESS,
                 MIN_OF(pages, MOST_INITIAL_PAGES - SPARE_PAGES) + SPARE_PAGES, 8);
    set_globals(scratch);
    copy_segments(scratch);
    if (module->start != NO_INDEX)
        try_function(scratch, module->start, LOADER_FUEL);
    try_export(scratch, "__wasm_apply_data_relocs", LOADER_FUEL);
    try_export(scratch, "emscripten_stack_init", LOADER_FUEL);
}

void scratch_construct(struct scratch *scratch, uint64_t fuel)
{
    if (try_export(scratch, "__wasm_call_ctors", fuel) || try_export(scratch, "_initialize", fuel))
        return;
    // Where exports are minified, it is among the first that take and give nothing.
    const struct wasm_module *module = scratch->module;
    for (size_t i = 0, tried = 0; i < module->exports.count && tried < MOST_CONSTRUCTORS; i++) {
        const struct wasm_export *export = &module->exports.items[i];
        if (export->kind != WASM_FUNCTION)
            continue;
        const struct wasm_type *type = wasm_function_type(module, export->index);
        if (type->param_count == 0 && type->result_count == 0) {
            try_function(scratch, export->index, fuel);
            tried++;
        }
    }
}

void scratch_close(struct scratch *scratch)
{
    machine_free(scratch->machine);
    sparse_free(&scratch->memory);
    map_free(&scratch->function_by_slot);
    vec_free(&scratch->calls);
}
