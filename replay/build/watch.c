// A watchpoint in Wasm code.
#include "replay/build/watch.h"

#include "wasm/record/operands.h"

static uint32_t add_wrote(struct rewrite *rewrite, uint64_t address)
{
    enum { START, SIZE };
    uint32_t writes = rewrite_add_global(rewrite, WASM_I64, 0);
    uint32_t stop = rewrite_add_global(rewrite, WASM_I64, 0);
    rewrite_export(rewrite, "writes", WASM_GLOBAL, writes);
    rewrite_export(rewrite, "stop", WASM_GLOBAL, stop);
    struct rewrite_function *wrote =
        rewrite_add_function(rewrite, rewrite_add_signature(rewrite, "II:"));
    EMIT(&wrote->code, {OP_I64_CONST, address}, {OP_LOCAL_GET, START}, {OP_I64_SUB},
         {OP_LOCAL_GET, SIZE}, {OP_I64_GE_U}, {OP_BR_IF, 0});
    EMIT(&wrote->code, {OP_GLOBAL_GET, writes}, {OP_I64_CONST, 1}, {OP_I64_ADD},
         {OP_GLOBAL_SET, writes});
    EMIT(&wrote->code, {OP_GLOBAL_GET, writes}, {OP_GLOBAL_GET, stop}, {OP_I64_EQ}, {OP_IF},
         {OP_UNREACHABLE}, {OP_END});
    return wrote->index;
}

static bool is_app_code(const struct watch *watch, uint32_t function)
{
    return function >= watch->app->imported[WASM_FUNCTION] &&
           function < watch->app->functions.count;
}

static bool enter(void *watch, struct rewrite_site *site)
{
    return is_app_code(watch, site->function);
}

static void visit(void *context, struct rewrite_site *site)
{
    const struct watch *watch = context;
    const struct wasm_instruction *instruction = site->instruction;
    if (instruction->memory != 0)
        return;
    struct operands operands = take_memory_operands(site, &watch->replay);
    restore_operands(site, &operands);
    emit_wide_operand(site->after, &operands, 0);
    EMIT(site->after, {OP_I64_CONST, instruction->offset}, {OP_I64_ADD});
    if (WASM_OPCODES[instruction->opcode].access_size)
        EMIT(site->after, {OP_I64_CONST, WASM_OPCODES[instruction->opcode].access_size});
    else
        emit_wide_operand(site->after, &operands, operands.count - 1);
    EMIT(site->after, {OP_CALL, watch->wrote});
}

bool watch_instrument(struct watch *watch, struct bytes standalone, struct error *error)
{
    if (!wasm_module_parse(&watch->replay, standalone, error))
        return false;
    struct rewrite *rewrite = rewrite_new(&watch->replay);
    struct rewrite_visitor visitor = {.context = watch, .enter = enter, .visit = visit};
    for (int opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
        visitor.opcodes.has[opcode] = writes_memory(opcode);
    watch->wrote = add_wrote(rewrite, watch->address);
    rewrite_visit(rewrite, &visitor);
    bool ok = rewrite_finish(rewrite, &watch->watched, error);
    rewrite_free(rewrite);
    return ok;
}

static uint32_t body_offset(const struct wasm_module *module, uint32_t function)
{
    return wasm_offset(module, module->functions.items[function].body.data);
}

bool watch_map_frame(const struct watch *watch, struct frame *frame)
{
    if (!is_app_code(watch, frame->index))
        return false;
    frame->offset = rewritten_origin(&watch->watched, frame->offset) -
                    body_offset(&watch->replay, frame->index) +
                    body_offset(watch->app, frame->index);
    return true;
}

void watch_free(struct watch *watch)
{
    wasm_module_free(&watch->replay);
    rewritten_free(&watch->watched);
}
