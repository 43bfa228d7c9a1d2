// Calls from a rewritten module out to the agent.
//
// An import would shift the index of every function. So hooks sit in a table of their own, and
// since a table takes only Wasm functions, a second, tiny module imports them and puts them there.
#include "wasm/rewrite/plan.h"

uint32_t rewrite_add_hook(struct rewrite *rewrite, const char *name, const char *signature)
{
    if (rewrite->hooks.count == 0)
        rewrite->hook_table = rewrite_add_table(rewrite, WASM_FUNCREF, (struct wasm_limits){0});
    int32_t slot = (int32_t)rewrite->hooks.count;
    uint32_t type = rewrite_add_signature(rewrite, signature);
    vec_push(&rewrite->hooks, (struct hook){arena_string(&rewrite->arena, name), type});

    struct rewrite_function *stub = rewrite_add_function(rewrite, type);
    struct buffer *code = &stub->code;
    emit_i32(code, slot);
    emit_index(code, OP_TABLE_GET, rewrite->hook_table);
    emit_op(code, OP_REF_IS_NULL);
    emit_block(code, OP_IF, WASM_VOID);
    for (uint32_t i = 0; i < plan_type(rewrite, type)->result_count; i++)
        emit_zero(code, plan_type(rewrite, type)->results[i]);
    emit_op(code, OP_RETURN);
    emit_op(code, OP_END);
    emit_arguments(code, stub->param_count);
    emit_i32(code, slot);
    emit_indices(code, OP_CALL_INDIRECT, type, rewrite->hook_table);
    return stub->index;
}

static void emit_import(struct buffer *out, const char *name, enum wasm_kind kind)
{
    buffer_sized(out, bytes_of("hooks"));
    buffer_sized(out, bytes_of(name));
    buffer_byte(out, (uint8_t)kind);
}

static void write_filler(const struct rewrite *rewrite, struct buffer *out)
{
    uint32_t count = (uint32_t)rewrite->hooks.count;
    buffer_append(out, WASM_HEADER, WASM_HEADER_SIZE);

    size_t start = emit_section_start(out, SECTION_TYPE);
    buffer_uleb(out, count);
    for (uint32_t i = 0; i < count; i++)
        emit_function_type(out, plan_type(rewrite, rewrite->hooks.items[i].type));
    emit_section_end(out, start);

    uint32_t *functions = memory_new(count, sizeof *functions);
    start = emit_section_start(out, SECTION_IMPORT);
    buffer_uleb(out, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        emit_import(out, rewrite->hooks.items[i].name, WASM_FUNCTION);
        buffer_uleb(out, i);
        functions[i] = i;
    }
    emit_import(out, "table", WASM_TABLE);
    emit_value_type(out, WASM_FUNCREF);
    emit_limits(out, &(struct wasm_limits){count});
    emit_section_end(out, start);

    start = emit_section_start(out, SECTION_ELEMENT);
    buffer_uleb(out, 1);
    emit_element_segment(out, 0, functions, count);
    emit_section_end(out, start);
    free(functions);
}

void finish_hooks(struct rewrite *rewrite)
{
    size_t count = rewrite->hooks.count;
    if (count == 0)
        return;
    rewrite->tables.items[rewrite->hook_table - rewrite->module->tables.count].limits =
        (struct wasm_limits){count, count, .has_maximum = true};
    rewrite_export(rewrite, "hooks", WASM_TABLE, rewrite->hook_table);
    write_filler(rewrite, rewrite_add_note(rewrite, "hooks"));
}
