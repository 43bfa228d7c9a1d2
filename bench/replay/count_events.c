// Makes a replay count the events that a recorder with no reduction would log.
// Usage: count_events APP.wasm REPLAY.wasm >COUNTING.wasm
#include "base/file.h"
#include "wasm/record/operands.h"

struct counter {
    const struct wasm_module *app;
    uint32_t global;
};

static void emit_count(const struct counter *counter, struct buffer *out, uint64_t events)
{
    EMIT(out, {OP_GLOBAL_GET, counter->global}, {OP_I64_CONST, events}, {OP_I64_ADD},
         {OP_GLOBAL_SET, counter->global});
}

// A function's entry and a call each count twice, since each has its return.
static bool enter(void *context, struct rewrite_site *site)
{
    const struct counter *counter = context;
    if (site->function < counter->app->imported[WASM_FUNCTION] ||
        site->function >= counter->app->functions.count)
        return false;
    emit_count(counter, site->before, 2);
    return true;
}

static void visit(void *context, struct rewrite_site *site)
{
    enum wasm_opcode opcode = site->instruction->opcode;
    emit_count(context, site->before, opcode == OP_CALL || opcode == OP_CALL_INDIRECT ? 2 : 1);
}

static bool count_events(const struct wasm_module *app, const struct wasm_module *replay,
                         struct error *error)
{
    struct rewrite *rewrite = rewrite_new(replay);
    struct counter counter = {app, rewrite_add_global(rewrite, WASM_I64, 0)};
    struct rewrite_visitor visitor = {.context = &counter, .enter = enter, .visit = visit};
    for (int opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
        visitor.opcodes.has[opcode] = WASM_OPCODES[opcode].access_size || writes_memory(opcode);
    visitor.opcodes.has[OP_CALL] = visitor.opcodes.has[OP_CALL_INDIRECT] = true;
    rewrite_export(rewrite, "events", WASM_GLOBAL, counter.global);
    rewrite_visit(rewrite, &visitor);
    struct rewritten result;
    bool ok = rewrite_finish(rewrite, &result, error) &&
              file_write("-", buffer_bytes(&result.bytes), OUTPUT_SHARED, error);
    rewritten_free(&result);
    rewrite_free(rewrite);
    return ok;
}

int main(int count, char **arguments)
{
    struct error error = {"usage: count_events APP.wasm REPLAY.wasm"};
    struct buffer files[2] = {0};
    struct wasm_module modules[2] = {0};
    bool ok = count == 3;
    for (int i = 0; i < 2 && ok; i++)
        ok = file_read(arguments[i + 1], WASM_MAX_MODULE_SIZE, &files[i], &error) &&
             wasm_module_parse(&modules[i], buffer_bytes(&files[i]), &error);
    ok = ok && count_events(&modules[0], &modules[1], &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    for (int i = 0; i < 2; i++) {
        wasm_module_free(&modules[i]);
        buffer_free(&files[i]);
    }
    return ok ? 0 : 2;
}
