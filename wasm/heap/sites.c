// The heap pass's changes inside function bodies: call paths, and notice of growth.
//
// A call path is a hash of the call sites on the stack. A function that may allocate keeps
// the hash that it was entered with, mixes a call's own number in for the length of that call, and
// puts the old one back after it.
#include "wasm/heap/sites.h"

#include "base/hash.h"

struct sites {
    struct rewrite *rewrite;
    uint32_t call_path;
    bool *may_allocate;
    bool *grows;
    uint32_t memory_grew;
    uint32_t table_grew;
    uint32_t entry_call_path; // a local of the function being visited, or NO_INDEX
};

static bool enter(void *data, struct rewrite_site *site)
{
    struct sites *sites = data;
    sites->entry_call_path = NO_INDEX;
    if (!sites->may_allocate[site->function])
        return sites->grows[site->function];
    sites->entry_call_path = rewrite_site_local(site, WASM_I32);
    emit_index(site->before, OP_GLOBAL_GET, sites->call_path);
    emit_index(site->before, OP_LOCAL_SET, sites->entry_call_path);
    return true;
}

static void visit_call(const struct sites *sites, struct rewrite_site *site)
{
    const struct wasm_instruction *call = site->instruction;
    // Recursion adds nothing, so that the depth of a tree does not split its nodes' call path.
    if (call->opcode == OP_CALL &&
        (!sites->may_allocate[call->index] || call->index == site->function))
        return;
    uint32_t offset = wasm_offset(rewrite_module(sites->rewrite), call->bytes.data);
    emit_index(site->before, OP_LOCAL_GET, sites->entry_call_path);
    emit_i32(site->before, 3);
    emit_op(site->before, OP_I32_MUL);
    emit_i32(site->before, (int32_t)(hash_number(offset) >> 33));
    emit_op(site->before, OP_I32_ADD);
    emit_index(site->before, OP_GLOBAL_SET, sites->call_path);
    emit_index(site->after, OP_LOCAL_GET, sites->entry_call_path);
    emit_index(site->after, OP_GLOBAL_SET, sites->call_path);
}

static void visit_growth(struct sites *sites, struct rewrite_site *site)
{
    bool is_table = site->instruction->opcode == OP_TABLE_GROW;
    uint32_t index = is_table ? site->instruction->index : site->instruction->memory;
    uint32_t *hook = is_table ? &sites->table_grew : &sites->memory_grew;
    if (*hook == NO_INDEX)
        *hook = rewrite_add_hook(sites->rewrite, is_table ? "table_grew" : "memory_grew", "i:");
    emit_i32(site->after, (int32_t)index);
    emit_index(site->after, OP_CALL, *hook);
}

static void visit(void *data, struct rewrite_site *site)
{
    struct sites *sites = data;
    enum wasm_opcode opcode = site->instruction->opcode;
    if (opcode == OP_MEMORY_GROW || opcode == OP_TABLE_GROW)
        visit_growth(sites, site);
    else if (sites->entry_call_path != NO_INDEX)
        visit_call(sites, site);
}

static void release(void *data)
{
    struct sites *sites = data;
    free(sites->may_allocate);
    free(sites->grows);
    free(sites);
}

static void mark_allocating(bool *may_allocate, const struct call_graph *graph,
                            const struct allocator *allocator)
{
    for (uint32_t function = 0; function < graph->function_count; function++)
        may_allocate[function] = graph->traits[function] & TRAIT_CALLS_UNKNOWN;
    for (size_t i = 0; i < allocator->functions.count; i++) {
        if (allocator->functions.items[i].role != ROLE_FREE)
            may_allocate[allocator->functions.items[i].index] = true;
    }
    uint32_t count = 0;
    free(call_graph_mark_callers(graph, may_allocate, &count));
}

void sites_visit(struct rewrite *rewrite, const struct call_graph *graph,
                 const struct allocator *allocator, uint32_t call_path)
{
    struct sites *sites = memory_new(1, sizeof *sites);
    *sites = (struct sites){
        .rewrite = rewrite,
        .call_path = call_path,
        .may_allocate = memory_new(graph->function_count, sizeof(bool)),
        .grows = memory_new(graph->function_count, sizeof(bool)),
        .memory_grew = NO_INDEX,
        .table_grew = NO_INDEX,
    };
    for (uint32_t function = 0; function < graph->function_count; function++)
        sites->grows[function] = graph->traits[function] & TRAIT_GROWS;
    if (call_path != NO_INDEX)
        mark_allocating(sites->may_allocate, graph, allocator);
    struct rewrite_visitor visitor = {
        .opcodes = {{[OP_CALL] = true,
                     [OP_CALL_INDIRECT] = true,
                     [OP_CALL_REF] = true,
                     [OP_MEMORY_GROW] = true,
                     [OP_TABLE_GROW] = true}},
        .context = sites,
        .enter = enter,
        .visit = visit,
        .release = release,
    };
    rewrite_visit(rewrite, &visitor);
}
